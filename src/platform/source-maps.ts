import { setSourceMapsSupport } from 'node:module';

/** Node 20 cannot leave out the maps of packages. Later ones are spared them, unless the user has asked for them. */
export function enableSourceMaps(): void {
  if (process.sourceMapsEnabled) return;
  if (typeof setSourceMapsSupport === 'function') setSourceMapsSupport(true, { nodeModules: false });
  else process.setSourceMapsEnabled(true);
}
