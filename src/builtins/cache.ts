import type { BuiltinContext } from '../model/builtin';
import { show } from '../model/errors';
import { withRealFs } from '../platform/real-fs';
import { wrongCall } from './refusals';
import { readEntry, writeEntry } from './storage/cache-files';
import { findNonJson } from './storage/json';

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
