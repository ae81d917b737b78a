import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nearestNodeModules, statOf } from '../model/files';

const DAY = 24 * 60 * 60 * 1000;
const KEPT_FOR = 30 * DAY;

// Found at the start, because a test may change the directory.
const folder = join(
  nearestNodeModules(process.cwd()) ?? join(process.cwd(), 'node_modules'),
  '.cache/testjig/compiled',
);

/**
 * What was stored under `name` for exactly this `input`. An entry holds its whole input and then its output twice, so
 * that comparing proves a hit and finds damage. That costs less than loading node:crypto. An edit replaces its entry.
 */
export function readCache(name: string, input: string): Buffer | undefined {
  const entry = bytesOf(fileOf(name));
  const head = headOf(input);
  if (!entry?.subarray(0, head.length).equals(head)) return undefined;
  const middle = head.length + Math.floor((entry.length - head.length) / 2);
  const output = entry.subarray(head.length, middle);
  return output.length > 0 && output.equals(entry.subarray(middle)) ? output : undefined;
}

export function writeCache(name: string, input: string, output: string | Buffer): void {
  const file = fileOf(name);
  const draft = `${file}.${process.pid}${Math.random()}`;
  const bytes = Buffer.from(output);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, Buffer.concat([headOf(input), bytes, bytes]));
    renameSync(draft, file);
    sweepDaily();
  } catch {
    // Without a cache the next run is slower, and no less right.
  }
}

const headOf = (input: string): Buffer => Buffer.from(`${input.length}\n${input}`);

function bytesOf(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

/** Removes old entries, so that those of deleted files and the drafts of killed processes do not pile up. */
function sweepDaily(): void {
  const ageOf = (name: string): number => Date.now() - (statOf(join(folder, name))?.mtimeMs ?? 0);
  if (ageOf('swept') < DAY) return;
  writeFileSync(join(folder, 'swept'), new Date().toISOString());
  for (const name of readdirSync(folder)) if (ageOf(name) > KEPT_FOR) rmSync(join(folder, name), { force: true });
}

/** Named by FNV-1a. Two names with one hash only evict each other. */
function fileOf(name: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < name.length; index++) hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193);
  return join(folder, (hash >>> 0).toString(16).padStart(8, '0'));
}
