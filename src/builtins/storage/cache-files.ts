// Format 1, as docs/builtins.md describes it. One file for each key, so that writers of different keys never meet.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { messageOf, show } from '../../model/errors';
import { now } from '../../platform/timers';
import { wrongCall } from '../refusals';
import { digest } from './digest';

/** A draft that is this much older than a new one has lost its writer. */
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

const cacheFolder = (root: string): string => join(root, '.testjig', 'cache');
const fileOf = (root: string, key: string): string => join(cacheFolder(root), 'v1', `${digest(key)}.json`);

export function readEntry(root: string, key: string): { value: unknown } | { damagedFile: string } | undefined {
  const file = fileOf(root, key);
  try {
    const entry = JSON.parse(readFileSync(file, 'utf8')) as { key?: unknown; value: unknown } | null;
    return entry?.key === key && 'value' in entry ? entry : { damagedFile: file };
  } catch (error) {
    if (error instanceof SyntaxError) return { damagedFile: file };
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw unusable('read', root, key, error);
  }
}

/** The entry is written whole as a draft and then renamed, so a reader finds the old value or the new one. */
export function writeEntry(root: string, key: string, value: unknown): void {
  const folder = cacheFolder(root);
  const drafts = join(folder, 'drafts');
  function replace(file: string, text: string): void {
    // Not random, because tests often fake randomness.
    const draft = join(drafts, `${process.pid}-${threadId}-${now()}`);
    writeFileSync(draft, text, { flush: true });
    removeAbandoned(drafts, statSync(draft).mtimeMs);
    renameSync(draft, file);
  }
  try {
    for (const needed of [drafts, join(folder, 'v1')]) mkdirSync(needed, { recursive: true });
    if (!existsSync(join(folder, '.gitignore'))) replace(join(folder, '.gitignore'), '*\n');
    replace(fileOf(root, key), `${JSON.stringify({ key, value })}\n`);
  } catch (error) {
    throw unusable('store', root, key, error);
  }
}

/** `present` comes from the file system, because `Date` may be a fake. */
function removeAbandoned(drafts: string, present: number): void {
  for (const name of readdirSync(drafts)) {
    const written = statSync(join(drafts, name), { throwIfNoEntry: false })?.mtimeMs ?? present;
    if (present - written > ABANDONED_AFTER_MS) rmSync(join(drafts, name), { force: true });
  }
}

function unusable(verb: string, root: string, key: string, error: unknown): Error {
  return wrongCall(
    `The cache cannot ${verb} ${show(key)}: ${messageOf(error)}`,
    `Make ${cacheFolder(root)} a directory that you can read and write.`,
  );
}
