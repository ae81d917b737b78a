import type { Location } from '../model/location';
import { entryOf } from '../model/values';
import { textOf } from '../platform/files';
import { withRealFs } from '../platform/real-fs';
import { original } from './call-site';
import { compiledOutlineOf, outlineOf, type ClassOutline, type Outline, type Position } from './outline';
import type { ClassRecord } from './registry';

interface FileOutline extends Outline {
  /** The file on disk is a compiler's output, with a source map of its own. */
  readonly compiled: boolean;
}

const sources = new Map<string, FileOutline>();
const matches = new WeakMap<ClassRecord, ClassOutline | null>();

export function outlineOfFile(file: string): FileOutline {
  return entryOf(sources, file, () => {
    const outline = compiledOutlineOf(file);
    if (outline) return { ...outline, compiled: false };
    // Code that was never a file has no outline, and its places fall back to the stack's.
    const text = withRealFs(() => textOf(file)) ?? '';
    return { ...outlineOf(text), compiled: /^\/\/# sourceMappingURL=/m.test(text) };
  });
}

/** The class in the source that a record stands for. Standard decorators do not tell its name. */
export function outlineOfClass(record: ClassRecord): ClassOutline | undefined {
  const match = entryOf(matches, record, () => {
    const { classes, compiled } = outlineOfFile(record.site.file);
    const keys = [...record.members.keys()];
    const named = classes.filter(({ name }) => name === record.class?.name);
    const fitting = (named.length ? named : classes).filter(({ methods }) => keys.every((key) => methods.has(key)));
    const candidates = fitting.length ? fitting : named;
    if (candidates.length < 2) return candidates[0] ?? null;
    const { line } = compiled ? record.site : original(record.site);
    const distance = (outline: ClassOutline): number => Math.max(outline.line - line, line - outline.lastLine, 0);
    return candidates.reduce((best, next) => (distance(next) <= distance(best) ? next : best));
  });
  return match ?? undefined;
}

/** Where a class, or its method `key`, is written. */
export function placeOf(record: ClassRecord, key?: string): Location {
  const outline = outlineOfClass(record);
  const member = (key === undefined ? undefined : outline?.methods.get(key)) ?? outline;
  return member ? locationOf(member, record.site.file) : original(record.site);
}

/** Where each method named `key` is written, in the order of the source. There is always at least one place. */
export function placesOf(record: ClassRecord, key: string): Location[] {
  const repeats = outlineOfClass(record)?.methods.get(key)?.repeats ?? [];
  return [placeOf(record, key), ...repeats.map((position) => locationOf(position, record.site.file))];
}

function locationOf({ line, column }: Position, file: string): Location {
  return outlineOfFile(file).compiled ? original({ file, line, column }) : { file, line, column };
}

/** Where an override that has no decorator is written: its class left no record, but may be in a file that did. */
export function placeOfUndecorated(className: string, key: string, near: readonly ClassRecord[]): Location | undefined {
  for (const { site } of near) {
    const { classes } = outlineOfFile(site.file);
    const member = classes.find(({ name }) => name === className)?.methods.get(key);
    if (member) return locationOf(member, site.file);
  }
  return undefined;
}

/** The doc comment of a class, or of its method `key`. */
export function docOf(record: ClassRecord, key?: string): string | undefined {
  const outline = outlineOfClass(record);
  return (key === undefined ? outline : outline?.methods.get(key))?.doc;
}
