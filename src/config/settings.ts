import type { Settings } from '../model/settings';
import { settledEntryOf, type MaybePromise } from '../model/values';
import { defaultSettings } from './defaults';
import { findConfigFile } from './find-config';

const loaded = new Map<string, MaybePromise<Settings>>();

/** For a runner whose configs have changed. */
export function forgetSettings(): void {
  loaded.clear();
}

/**
 * The settings for a test file or a folder: those of the nearest config above it, under `args`, which default to the
 * words of `TESTJIG_ARGS`. Files that share a config get the same object. Wrong usage is a `UsageError`.
 */
export function loadSettings(from: string, args?: readonly string[]): MaybePromise<Settings> {
  const file = findConfigFile(from);
  const key = JSON.stringify([file, args]);
  return settledEntryOf(loaded, key, () => {
    const flags = args ?? process.env.TESTJIG_ARGS ?? '';
    if (file === undefined && flags.length === 0) return defaultSettings();
    const { buildSettings } = require('./build-settings') as typeof import('./build-settings');
    return buildSettings(file, flags);
  });
}
