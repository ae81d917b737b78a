// What each module is made from: the modules that it imports, and the files that the compiler read for it.
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { remembered, textOf } from '../model/files';
import { watchImports } from '../platform/import-watch';
import { compiling } from './compile';
import { compilerSettingsOf } from './compiler-settings';
import { recording, type Looks } from './disk';
import { isInPackage } from './files';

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
  compiling.onLooks = (file, looks) => {
    const settings = recording(() => compilerSettingsOf(file)).looks;
    onEvent(['compiled', file, textsIn({ ...settings, ...looks }).filter((other) => other !== file)]);
  };
}

function textsIn(looks: Looks): string[] {
  return Object.keys(looks)
    .flatMap((key) => (key.startsWith('text ') ? key.slice('text '.length) : []))
    .filter(bearsOnCompiling);
}

/** The lockfile stands for packages. Our config is read only to see whether it names a tsconfig. */
const bearsOnCompiling = remembered(
  (file) =>
    !isInPackage(file) && (!basename(file).startsWith('testjig.config.') || /tsconfig/.test(textOf(file) ?? '')),
);
