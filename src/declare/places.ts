import { readFileSync } from 'node:fs';
import type { Location } from '../model/location';
import { entryOf } from '../model/values';
import { original } from './call-site';
import { outlineOf, type ClassOutline, type MemberOutline, type Outline } from './outline';
import type { ClassRecord } from './registry';

interface Source extends Outline {
  /** The file on disk is a compiler's output, with a source map of its own. */
  readonly compiled: boolean;
}

// Taken at import, because places are looked up late, when a test may have mocked `fs`.
const read = readFileSync;
const sources = new Map<string, Source>();
const matches = new WeakMap<ClassRecord, ClassOutline | null>();

export function sourceOf(file: string): Source {
  return entryOf(sources, file, () => {
    let text = '';
    try {
      text = read(file, 'utf8');
    } catch {
      // Code that was never a file has no outline, and its places fall back to the stack's.
    }
    return { ...outlineOf(text), compiled: /^\/\/# sourceMappingURL=/m.test(text) };
  });
}

/** The class in the source that a record stands for. Standard decorators do not tell its name. */
export function outlineOfClass(record: ClassRecord): ClassOutline | undefined {
  const match = entryOf(matches, record, () => {
    const { classes, compiled } = sourceOf(record.site.file);
    const keys = [...record.members.keys()];
    const named = classes.filter(({ name }) => name === record.class?.name);
    const fitting = (named.length ? named : classes).filter(({ methods }) => keys.every((key) => methods.has(key)));
    const candidates = fitting.length ? fitting : named;
    if (candidates.length < 2) return candidates[0] ?? null;
    const { line } = compiled ? record.site : original(record.site);
    const distance = (one: ClassOutline): number => Math.max(one.line - line, line - one.lastLine, 0);
    return candidates.reduce((best, one) => (distance(one) <= distance(best) ? one : best));
  });
  return match ?? undefined;
}

function memberOf(record: ClassRecord, key?: string): MemberOutline | undefined {
  const outline = outlineOfClass(record);
  return (key === undefined ? undefined : outline?.methods.get(key)) ?? outline;
}

/** Where a class, or its method `key`, is written. */
export function placeOf(record: ClassRecord, key?: string): Location {
  const member = memberOf(record, key);
  if (!member) return original(record.site);
  const place = { file: record.site.file, line: member.line, column: member.column };
  return sourceOf(place.file).compiled ? original(place) : place;
}

/** Where an override that has no decorator is written: its class left no record, but may be in a file that did. */
export function placeOfUndecorated(className: string, key: string, near: readonly ClassRecord[]): Location | undefined {
  for (const { site } of near) {
    const { classes, compiled } = sourceOf(site.file);
    const member = classes.find(({ name }) => name === className)?.methods.get(key);
    const place = member && { file: site.file, line: member.line, column: member.column };
    if (place) return compiled ? original(place) : place;
  }
  return undefined;
}

/** The doc comment of a class, or of its method `key`. */
export function docOf(record: ClassRecord, key?: string): string | undefined {
  const outline = outlineOfClass(record);
  return (key === undefined ? outline : outline?.methods.get(key))?.doc;
}
