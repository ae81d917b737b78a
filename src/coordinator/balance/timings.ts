// The file of --save-timings and --timings. Users commit it, so every later release has to read version 1.
import { accessSync, constants, mkdirSync, readFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { expandGlobs } from '../../discover/glob';
import { isRecord } from '../../model/checks';
import { messageOf, tryTo, UsageError } from '../../model/errors';
import { groupsOf } from '../../model/lists';
import { shortPath } from '../../model/location';
import { entryOf } from '../../model/values';
import { replaceFile, statOf } from '../../platform/files';
import { startedIn } from '../../platform/real-process';

const VERSION = 1;

/** The tests of one file that give the same params to its wide fixtures. */
export interface Part {
  readonly params: string;
  /** Without the set-ups and teardowns of what it `needs`. */
  readonly ms: number;
  readonly needs: readonly string[];
}

/** Paths are relative to where the run started. */
export interface Timings {
  /** What one set-up and teardown takes, by `path::name[param]`, for the fixtures that outlast a file. */
  readonly fixtures: ReadonlyMap<string, number>;
  /** A file has no part when its tests count with those of another, on which they depend. */
  readonly files: ReadonlyMap<string, readonly Part[]>;
}

/** All that a path or a glob leads to, as one. Nothing, if it leads to no file. */
export function readTimings(pattern: string): Timings | undefined {
  const all = filesMatching(pattern).map(read);
  if (all.length === 0) return undefined;
  const costs = groupsOf(
    all.flatMap(({ fixtures }) => [...fixtures]),
    ([name]) => name,
  );
  const parts = new Map<string, Part[]>();
  for (const { files } of all) for (const [path, own] of files) entryOf(parts, path, () => []).push(...own);
  const merged = (same: readonly Part[]): Part => ({
    params: same[0]!.params,
    ms: mean(same.map(({ ms }) => ms)),
    needs: [...new Set(same.flatMap(({ needs }) => needs))].sort(),
  });
  return {
    fixtures: new Map(costs.map((same) => [same[0]![0], mean(same.map(([, ms]) => ms))])),
    files: new Map([...parts].map(([path, own]) => [path, groupsOf(own, ({ params }) => params).map(merged)])),
  };
}

/** In whole milliseconds, so that sums of them are exact and the same everywhere. */
export function mean(times: readonly number[]): number {
  return Math.round(times.reduce((sum, ms) => sum + ms) / times.length);
}

/** Refuses a path that will not do before the run, and not after it. */
export function checkWritable(path: string): void {
  const file = resolve(startedIn, path);
  const existing = tryTo((): unknown => JSON.parse(readFileSync(file, 'utf8')));
  // With its value forgotten, the flag takes the next argument, and that must not be written over.
  if (!/\.json$/i.test(path) || statOf(file)?.isDirectory() || (existing !== undefined && !hasVersion(existing))) {
    throw new UsageError(`--save-timings writes a .json file of its own, and "${path}" is something else.`, {
      remedy: 'Name the file to write, as in --save-timings timings.json.',
    });
  }
  writing(file, () => accessSync(dirname(file), constants.W_OK));
}

/** Sorted, with a line for each fixture and each file, so that it makes a readable diff. */
export function writeTimings(path: string, { fixtures, files }: Timings): void {
  const section = <Value>(entries: ReadonlyMap<string, Value>, stored: (value: Value) => unknown): string => {
    const line = (key: string): string => `\n    ${JSON.stringify(key)}: ${JSON.stringify(stored(entries.get(key)!))}`;
    return `{${[...entries.keys()].sort().map(line).join(',')}\n  }`;
  };
  const storedParts = (parts: readonly Part[]): unknown =>
    parts
      .toSorted((a, b) => (a.params < b.params ? -1 : 1))
      .map(({ params, ms, needs }) => ({ params: params || undefined, ms, needs: needs.length ? needs : undefined }));
  const text = `{\n  "version": ${VERSION},\n  "fixtures": ${section(fixtures, Number)},\n  "files": ${section(files, storedParts)}\n}\n`;
  const file = resolve(startedIn, path);
  writing(file, () => replaceFile(file, text));
}

function writing(file: string, write: () => void): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    write();
  } catch (error) {
    throw new UsageError(`The timings cannot be written to ${shortPath(file)}: ${messageOf(error)}`, {
      remedy: 'Give --save-timings the path of a file in a folder that you can write to.',
    });
  }
}

function hasVersion(stored: unknown): stored is Record<string, unknown> & { version: number } {
  return isRecord(stored) && 'version' in stored && typeof stored.version === 'number';
}

function read(file: string): Timings {
  const damaged = (problem: string): never => {
    throw new UsageError(`The timings in ${shortPath(file)} cannot be read: ${problem}`, {
      remedy: "Write the file anew with --save-timings, or delete it. For several, give a glob: 'timings/*.json'.",
    });
  };
  let stored: unknown;
  try {
    stored = JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    damaged(messageOf(error));
  }
  if (!hasVersion(stored)) return damaged('it has no number as its "version".');
  if (stored.version !== VERSION) {
    throw new UsageError(
      `${shortPath(file)} has timings of version ${stored.version}, and this testjig reads ${VERSION}.`,
      {
        remedy: 'Upgrade testjig, or write the file anew with --save-timings.',
      },
    );
  }
  const { fixtures, files } = stored;
  if (!isRecord(fixtures) || !isRecord(files)) return damaged('"fixtures" and "files" must be objects.');
  const time = (ms: unknown, of: string): number =>
    typeof ms === 'number' && ms >= 0 && ms < 2 ** 40 ? ms : damaged(`"${of}" has no time in milliseconds.`);
  function partOf(part: unknown, path: string): Part {
    const { params = '', ms, needs = [] } = Object(part) as Record<string, unknown>;
    if (typeof params !== 'string') return damaged(`the "params" of "${path}" are not a string.`);
    if (
      !Array.isArray(needs) ||
      !needs.every((need) => typeof need === 'string' && Object.hasOwn(fixtures as object, need))
    )
      return damaged(`the "needs" of "${path}" are not a list of its "fixtures".`);
    return { params, ms: time(ms, path), needs };
  }
  const partsOf = (parts: unknown, path: string): Part[] =>
    Array.isArray(parts) ? parts.map((part) => partOf(part, path)) : damaged(`"${path}" has no list.`);
  return {
    fixtures: new Map(Object.entries(fixtures).map(([name, ms]) => [name, time(ms, name)])),
    files: new Map(Object.entries(files).map(([path, parts]) => [path, partsOf(parts, path)])),
  };
}

function filesMatching(pattern: string): string[] {
  const path = resolve(startedIn, pattern);
  const found = statOf(path);
  if (found?.isDirectory()) {
    throw new UsageError(`--timings takes a file or a glob, and "${pattern}" is a folder.`, {
      remedy: `For the files in it, give --timings '${posix.join(pattern, '*.json')}'.`,
    });
  }
  return found ? [path] : expandGlobs([pattern], startedIn).files.sort();
}
