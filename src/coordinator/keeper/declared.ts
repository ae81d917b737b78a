// The keeper runs none of the user's code, so only the text of a file can tell it that a fixture is no longer warm.
import { outlineOf, type Position } from '../../declare/outline';
import type { Reference } from '../../host/reference';

const SCOPE = /@scope\(\s*(?:['"`](\w+))?/g;

/** It may be wrong about a decorator of the user's own, so ask only about an instance that is stale anyway. */
export function declaresWarm(text: string, { className, key }: Reference): boolean {
  if (!text.includes('warm')) return false;
  const { classes } = outlineOf(text);
  const lines = text.split('\n');
  const offsetOf = ({ line, column }: Position): number => lines.slice(0, line - 1).join('\n').length + column;
  const starts = classes.flatMap((outline) => [outline, ...outline.methods.values()]).map(offsetOf);
  /** A declaration's decorators stand between its name and that of the one before. A computed scope may be warm. */
  function scopeAt(position: Position): string | undefined {
    const end = offsetOf(position);
    const from = Math.max(0, ...starts.filter((start) => start < end));
    const stated = [...text.slice(from, end).matchAll(SCOPE)].at(-1);
    return stated && (stated[1] ?? 'warm');
  }
  return classes.some((outline) => {
    const member = key === undefined ? outline : outline.methods.get(key);
    return outline.name === className && member && (scopeAt(member) ?? scopeAt(outline)) === 'warm';
  });
}
