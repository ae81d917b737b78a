import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { nodeModulesOf, replaceFile, statOf, textOf } from '../platform/files';
import { hashOf, isCurrent, recording, type Looks } from './disk';

const DAY = 24 * 60 * 60 * 1000;
const KEPT_FOR = 30 * DAY;

// Found at the start, because a test may change the directory.
const folder = join(nodeModulesOf(process.cwd()), '.cache/testjig/compiled');

/** Changes with each release or build of testjig, and so outdates whatever an earlier one cached. */
export const OWN_VERSION = `${textOf(`${__dirname}/../../package.json`)?.match(/"version": *"(.*?)"/)?.[1]} ${statOf(__filename)?.mtimeMs}`;

/** What `make` returns, from the cache while `input` and all that `make` looked at on the disk are the same. */
export function cached(name: string, input: string, make: () => string): { value: string; looks: Looks } {
  const key = `${OWN_VERSION}\n${name}\n${input}`;
  const entry = readCache(name, key);
  if (entry) {
    const end = entry.indexOf(10);
    const looks = JSON.parse(entry.toString('utf8', 0, end)) as Looks;
    if (isCurrent(looks)) return { value: entry.toString('utf8', end + 1), looks };
  }
  const made = recording(make);
  writeCache(name, key, `${JSON.stringify(made.looks)}\n${made.value}`);
  return made;
}

/**
 * What was stored under `name` for exactly this `input`. An entry holds its whole input and then its output twice, so
 * that comparing proves a hit and finds damage. That costs less than loading node:crypto. An edit replaces its entry.
 */
export function readCache(name: string, input: string): Buffer | undefined {
  const entry = isTrusted() ? bytesOf(fileOf(name)) : undefined;
  if (!entry) return undefined;
  const head = headOf(input);
  if (!entry.subarray(0, head.length).equals(head)) return undefined;
  const middle = head.length + Math.floor((entry.length - head.length) / 2);
  const output = entry.subarray(head.length, middle);
  return output.length > 0 && output.equals(entry.subarray(middle)) ? output : undefined;
}

export function writeCache(name: string, input: string, output: string | Buffer): void {
  const bytes = Buffer.from(output);
  writeCacheFile(name, Buffer.concat([headOf(input), bytes, bytes]));
}

/** Returns the path of the file, or `undefined` when it cannot be written. */
export function writeCacheFile(name: string, content: string | Buffer): string | undefined {
  const file = fileOf(name);
  try {
    if (!trusted) makeFolder();
    if (!isTrusted()) return undefined;
    replaceFile(file, content, 0o644);
    sweepDaily();
    return file;
  } catch {
    trusted = undefined; // The folder may be gone.
    return undefined; // Without a cache the next run is slower, and no less right.
  }
}

const fileOf = (name: string): string => folder + sep + hashOf(name);

function makeFolder(): void {
  // Under the common umask 002, an earlier release made it writable by the group. It would never be used again.
  const stats = statOf(folder);
  if (stats && stats.uid === process.geteuid?.() && (stats.mode & 0o022) === 0o020) {
    rmSync(folder, { recursive: true, force: true });
    trusted = undefined;
  }
  mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o755 });
}

let trusted: boolean | undefined;

/**
 * An entry is code that we run, so nobody else may be able to put one there, as they could below /tmp/node_modules.
 * The folder must be ours alone. Whoever owns the two above it could swap it, so those must be ours or root's.
 * Windows has no such owners and modes.
 */
function isTrusted(): boolean {
  if (trusted !== undefined) return trusted;
  const stats = statOf(folder);
  if (!stats) return false;
  const user = process.geteuid?.();
  const above = [dirname(folder), dirname(dirname(folder))].map((path) => statOf(path)?.uid);
  return (trusted =
    user === undefined ||
    (stats.uid === user && !(stats.mode & 0o022) && above.every((owner) => owner === user || owner === 0)));
}

const headOf = (input: string): Buffer => Buffer.from(`${input.length}\n${input}`);

function bytesOf(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

let isSwept = false;

/** Removes old entries, so that those of deleted files and the drafts of killed processes do not pile up. */
function sweepDaily(): void {
  if (isSwept) return;
  isSwept = true;
  const ageOf = (name: string): number => Date.now() - (statOf(join(folder, name))?.mtimeMs ?? 0);
  if (ageOf('swept') < DAY) return;
  writeFileSync(join(folder, 'swept'), new Date().toISOString());
  for (const name of readdirSync(folder)) if (ageOf(name) > KEPT_FOR) rmSync(join(folder, name), { force: true });
}
