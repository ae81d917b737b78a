import { underDebugger } from '../platform/node-flags';
import { startedIn } from '../platform/real-process';
import type { Options, Settings } from '../model/settings';
import { undeclaredOption } from './config-error';

/** The settings with no config file and no flags. */
export function defaultSettings(): Settings {
  return {
    root: startedIn,
    flags: new Map(),
    fixtures: [],
    options: strictOptions({}),
    isolate: false,
    retries: 0,
    fixtureTimeout: underDebugger() ? Infinity : 120_000,
  };
}

/** Makes a misspelt option throw. `await` and `JSON.stringify` probe for the two names that are let through. */
export function strictOptions(values: Record<string | symbol, unknown>): Options {
  return new Proxy(Object.freeze(values), {
    get(target, name) {
      if (typeof name === 'symbol' || name in target || name === 'then' || name === 'toJSON') return target[name];
      throw undeclaredOption(name, Object.keys(target));
    },
  });
}
