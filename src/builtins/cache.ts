// Format 1, as docs/builtins.md describes it. One file for each key, so that writers of different keys never meet.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import type { BuiltinContext } from '../model/builtin';
import { messageOf, show } from '../model/errors';
import { isObjectPrototype } from '../model/values';
import { makeOwnFolder } from '../platform/files';
import { fromJson, toJson } from '../platform/json';
import { withRealFs } from '../platform/real-fs';
import { now } from '../platform/timers';
import { hexDigest } from './digest';
import { wrongCall } from './refusals';

/**
 * What the built-in `cache` gives: JSON values that are kept between runs.
 *
 * @example
 * const runs = cache.get('runs', 0);
 * cache.set('runs', runs + 1);
 */
export interface Cache {
  /** A copy of the value that was last stored under `key`, or `fallback` when there is none. */
  get<Value>(key: string, fallback: Value): NoInfer<Value>;
  get(key: string): unknown;
  /** Stores `value` at once. It must come back from JSON as it is: no `undefined`, `NaN`, `Date` or `Map`. */
  set(key: string, value: unknown): void;
}

export function setUp(context: BuiltinContext): Cache {
  const { root } = context.settings;
  return {
    get(key: string, fallback?: unknown): unknown {
      checkKey(key);
      const entry = withRealFs(() => readEntry(root, key));
      if (entry && 'value' in entry) return entry.value;
      if (entry) context.note(`The cache's entry for ${show(key)} is damaged, and was ignored: ${entry.damagedFile}`);
      return fallback;
    },
    set(key, value) {
      checkKey(key);
      const fault = findNonJson(value);
      if (fault) {
        throw wrongCall(
          `The cache cannot store ${show(key)}: ${fault}, which JSON cannot hold.`,
          'Store only null, booleans, finite numbers, strings, and arrays and plain objects of these.',
        );
      }
      withRealFs(() => writeEntry(root, key, value));
    },
  };
}

function checkKey(key: unknown): void {
  if (typeof key !== 'string') throw wrongCall(`A key of the cache must be a string, and ${show(key)} is not.`);
}

/** A draft that is this much older than a new one has lost its writer. */
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

const cacheFolder = (root: string): string => join(root, '.testjig', 'cache');
const fileOf = (root: string, key: string): string => join(cacheFolder(root), 'v1', `${hexDigest(key)}.json`);

function readEntry(root: string, key: string): { value: unknown } | { damagedFile: string } | undefined {
  const file = fileOf(root, key);
  try {
    const entry = fromJson(readFileSync(file, 'utf8')) as { key?: unknown; value: unknown } | null;
    return entry?.key === key && 'value' in entry ? entry : { damagedFile: file };
  } catch (error) {
    if (error instanceof SyntaxError) return { damagedFile: file };
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw unusable('read', root, key, error);
  }
}

/** The entry is written whole as a draft and then renamed, so a reader finds the old value or the new one. */
function writeEntry(root: string, key: string, value: unknown): void {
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
    makeOwnFolder(folder);
    for (const needed of [drafts, join(folder, 'v1')]) mkdirSync(needed, { recursive: true });
    replace(fileOf(root, key), `${toJson({ key, value })}\n`);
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

/** Says which part of `value` would not come back from JSON as it is, if any. */
function findNonJson(value: unknown, path = 'value', ancestors: readonly object[] = []): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (Number.isFinite(value) && !Object.is(value, -0)) return undefined;
  if (typeof value !== 'object' || !isPlain(value)) return `${path} is ${show(value)}`;
  if (ancestors.includes(value)) return `${path} is a circular reference`;

  const keys = Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));
  if (Array.isArray(value) && (keys.length !== value.length || keys.some((key, index) => key !== String(index)))) {
    return `${path} is an array with holes or named properties`;
  }
  const inside = [...ancestors, value];
  for (const key of keys) {
    if (typeof key === 'symbol') return `${path} has the key ${show(key)}`;
    const step = Array.isArray(value) ? `[${key}]` : `.${key}`;
    const fault = findNonJson(Reflect.get(value, key), path + step, inside);
    if (fault) return fault;
  }
  return undefined;
}

/** Judged by the shape of the prototype chain, so that the objects of another realm count too. */
function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (Array.isArray(value)) return Array.isArray(prototype);
  return prototype === null || isObjectPrototype(prototype);
}
