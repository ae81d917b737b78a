import { dirname } from 'node:path';
import type { Settings } from '../model/settings';
import type { MaybePromise } from '../model/values';
import { findConfigFile } from './find-config';

type ConfigOf = (folder: string) => Pick<Settings, 'root' | 'files'> | undefined;

/** Runs a search that asks for the `files` of each folder's config. It runs again if one of them had to be awaited. */
export function withConfigs<Found>(search: (configOf: ConfigOf) => Found): MaybePromise<Found> {
  const loading = new Set<Promise<unknown>>();
  const found = search((folder) => {
    const file = findConfigFile(folder);
    if (file === undefined) return undefined;
    const config = (require('./load-config') as typeof import('./load-config')).loadConfig(file);
    if (!(config instanceof Promise)) return { root: dirname(file), files: config.files };
    loading.add(config);
    return undefined;
  });
  return loading.size === 0 ? found : Promise.all(loading).then(() => withConfigs(search));
}
