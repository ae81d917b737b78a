// What each module is made from: the modules that it imports, and the files that the compiler read for it.
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { entryOf } from '../model/values';
import { isInPackage, remembered, textOf } from '../platform/files';
import { watchImports } from '../platform/import-watch';
import { compiling } from './compile';
import { compilerSettingsOf } from './compiler-settings';
import { recording, type Looks } from './disk';

export type LoadingEvent =
  | readonly [kind: 'imports', importer: string, imported: string]
  | readonly [kind: 'compiled', file: string, from: readonly string[]];

/** Some events come from another thread, and are told only when the result is called. */
export function watchLoading(onEvent: (event: LoadingEvent) => void): () => void {
  watchCompiling(onEvent);
  const takePosted = watchImports(
    (importer, imported) => onEvent(['imports', importer, imported]),
    pathToFileURL(join(__dirname, 'watching-hooks.mjs')),
  );
  return () => (takePosted() as LoadingEvent[]).forEach((event) => onEvent(event));
}

export function watchCompiling(onEvent: (event: LoadingEvent) => void): void {
  // The files of a folder choose among the same tsconfigs.
  const settingsIn = new Map<string, string[]>();
  compiling.onLooks = (file, looks) => {
    const settings = entryOf(settingsIn, dirname(file), () => textsIn(recording(() => compilerSettingsOf(file)).looks));
    const others = textsIn(looks).filter((other) => other !== file && !settings.includes(other));
    onEvent(['compiled', file, others.length > 0 ? [...settings, ...others] : settings]);
  };
}

function textsIn(looks: Looks): string[] {
  return Object.keys(looks)
    .filter((key) => key.startsWith('text '))
    .map((key) => key.slice('text '.length))
    .filter(bearsOnCompiling);
}

/** The lockfile stands for packages. Our config is read only to see whether it names a tsconfig. */
const bearsOnCompiling = remembered(
  (file) =>
    !isInPackage(file) && (!basename(file).startsWith('testjig.config.') || /tsconfig/.test(textOf(file) ?? '')),
);
