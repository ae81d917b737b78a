import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nearestNodeModules, statOf, textOf } from '../model/files';

const DAY = 24 * 60 * 60 * 1000;
const KEPT_FOR = 30 * DAY;

// Found at the start, because a test may change the directory.
const folder = join(
  nearestNodeModules(process.cwd()) ?? join(process.cwd(), 'node_modules'),
  '.cache/testjig/compiled',
);

/**
 * What was stored under `name` for exactly this `input`. An entry holds its whole input, so a hit is proved by
 * comparing, which costs less than loading node:crypto. An edit replaces the entry of its file.
 */
export function readCache(name: string, input: string): string | undefined {
  const entry = textOf(join(folder, checksum(name))) ?? '';
  const start = `${input.length}\n${input}`;
  if (!entry.startsWith(start)) return undefined;
  const output = entry.slice(start.length, -CHECKSUM_LENGTH);
  return entry.endsWith(checksum(output)) ? output : undefined;
}

export function writeCache(name: string, input: string, output: string): void {
  const file = join(folder, checksum(name));
  const draft = `${file}.${process.pid}${Math.random()}`;
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, `${input.length}\n${input}${output}${checksum(output)}`);
    renameSync(draft, file);
    sweepDaily();
  } catch {
    // Without a cache the next run is slower, and no less right.
  }
}

/** Removes old entries, so that those of deleted files and the drafts of killed processes do not pile up. */
function sweepDaily(): void {
  const ageOf = (name: string): number => Date.now() - (statOf(join(folder, name))?.mtimeMs ?? 0);
  if (ageOf('swept') < DAY) return;
  writeFileSync(join(folder, 'swept'), new Date().toISOString());
  for (const name of readdirSync(folder)) if (ageOf(name) > KEPT_FOR) rmSync(join(folder, name), { force: true });
}

const CHECKSUM_LENGTH = 8;

/** FNV-1a. Two names with one checksum only evict each other. */
function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(CHECKSUM_LENGTH, '0');
}
