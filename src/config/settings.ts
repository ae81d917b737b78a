import { dirname } from 'node:path';
import type { GivenFlags, Settings } from '../model/settings';
import { andThen, entryOf, settledEntryOf, type MaybePromise } from '../model/values';
import { lazy } from '../platform/lazy';
import { defaultSettings } from './defaults';
import { argsOfEnvironment } from './environment';
import { findConfigFile } from './find-config';
import type { Flags } from './flags';
import type { MergedConfig } from './plugins';

/** A run with no config and no flags needs none of it. */
const building = lazy(() => require('./build-settings') as typeof import('./build-settings'));

type LoadModule = (file: string) => unknown;

let current: Configs | undefined;

/** The configs of this process. A runner that has modules of its own loads them, anew whenever it gives another function. */
export function configsOfProcess(loadModule?: LoadModule): Configs {
  if (loadModule && loadModule !== current?.loadModule) current = new Configs(loadModule);
  return (current ??= new Configs());
}

/** Loads each config file once, and makes its settings once. Wrong usage is a `UsageError`. */
export class Configs {
  /** Set by the command, which has parsed them. Under another runner they come from `TESTJIG_ARGS`. */
  flags: GivenFlags | undefined;
  readonly #configs = new Map<string, MaybePromise<MergedConfig>>();
  readonly #settings = new Map<GivenFlags | undefined, Map<string | undefined, MaybePromise<Settings>>>();

  constructor(readonly loadModule?: LoadModule) {}

  /** No file is an empty config. */
  load(file: string | undefined): MaybePromise<MergedConfig> {
    if (file === undefined) return {};
    return settledEntryOf(this.#configs, file, () => building().loadConfig(file, this.loadModule));
  }

  /** Those of the nearest config above a test file or a folder. */
  settingsFor(path: string): MaybePromise<Settings> {
    return this.settingsOf(findConfigFile(path));
  }

  settingsOf(file: string | undefined, flags: GivenFlags | undefined = this.flags): MaybePromise<Settings> {
    const ofFlags = entryOf(this.#settings, flags, () => new Map());
    return settledEntryOf(ofFlags, file, () => {
      const given = flags ?? argsOfEnvironment();
      const hasFlags = typeof given === 'string' ? given !== '' : given.size > 0;
      return file || hasFlags ? building().buildSettings(file, given, this) : defaultSettings();
    });
  }

  /** The flags that any of these configs declares. A broken one declares none: its own tests report it. */
  flagsOf(files: readonly (string | undefined)[]): MaybePromise<Flags> {
    const declaredBy = (file: string | undefined): MaybePromise<Flags> => {
      try {
        const flags = file ? andThen(this.load(file), building().flagsOf) : {};
        return flags instanceof Promise ? flags.catch(() => ({})) : flags;
      } catch {
        return {};
      }
    };
    return files.reduce<MaybePromise<Flags>>(
      (before, file) => andThen(before, (flags) => andThen(declaredBy(file), (more) => ({ ...flags, ...more }))),
      {},
    );
  }

  /** Runs a search that asks for the `files` of each folder's config. It runs again if one of them had to be awaited. */
  async search<Found>(
    search: (configOf: (folder: string) => Pick<Settings, 'root' | 'files'> | undefined) => Found,
  ): Promise<Found> {
    const loading = new Set<Promise<unknown>>();
    const found = search((folder) => {
      const file = findConfigFile(folder);
      const config = this.load(file);
      if (config instanceof Promise) return void loading.add(config);
      return file ? { root: dirname(file), files: config.files } : undefined;
    });
    return loading.size === 0 ? found : Promise.all(loading).then(() => this.search(search));
  }
}
