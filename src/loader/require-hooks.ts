import { dirname } from 'node:path';
import { patchablePackages } from '../model/patchable';
import {
  hookLoading,
  hookResolving,
  missingFileOf,
  runAsModule,
  type LoadingModule,
} from '../platform/commonjs-loader';
import { formatOf, importFile } from '../platform/files';
import { lazy } from '../platform/lazy';
import { hasSyncHooks } from '../platform/module-hooks';
import { withRealFs } from '../platform/real-fs';
import { compileFile, needsCompiling } from './compile';
import { DEFINE_EXPORTS, defineExports } from './define-exports';
import { isKnownPlainFile } from './disk';
import { isOwnFile, isProjectFile, isTypeScript } from './files';
import { isUnbuiltPackageFile } from './import-hooks';
import { loadOwnModule, ownModuleAt } from './own-modules';
import { sourceOf } from './find-file';
import { resolveImport } from './resolve';

const facades = lazy(() => require('./facades') as typeof import('./facades'));

/** Teaches `require` our files. */
export function hookRequire(): void {
  // Reading the maps of testjig's own files would slow every process down, for frames that reports leave out.
  const skipsOwnMaps = !process.sourceMapsEnabled && !process.env.NODE_V8_COVERAGE;
  Object.defineProperty(globalThis, Symbol.for(DEFINE_EXPORTS), { value: defineExports });
  patchablePackages.onChange = (lists) => facades().makePatchable(lists);
  hookResolving(resolveRequired);
  hookLoading(
    (file) => {
      if (skipsOwnMaps && isOwnFile(file) && file.endsWith('.js')) return loadOwnModule;
      return withRealFs(() => needsCompiling(file)) ? loadCompiled : undefined;
    },
    // Another compiler's output has no decorator metadata, and exports that cannot be patched.
    (file, code) =>
      (isTypeScript(file) && isProjectFile(file)) || isUnbuiltPackageFile(file, code) ? loadCompiled : undefined,
  );
}

/** Node, and the tools that were there before us, have left the path of a file in these folders as it was. */
const plainFolders = new Set<string>();

function resolveRequired(specifier: string, importer: string | undefined, next: (specifier: string) => string): string {
  const own = importer && ownModuleAt(specifier, importer);
  if (own) return own;
  const found = importer ? withRealFs(() => resolveImport(specifier, importer)) : undefined;
  // All that Node would do with it is to look for links.
  if (found && isKnownPlainFile(found) && plainFolders.has(dirname(found))) return found;
  try {
    const file = next(found ?? specifier);
    if (file === found) plainFolders.add(dirname(file));
    return file;
  } catch (error) {
    const source = withRealFs(() => sourceOf(missingFileOf(error)));
    if (!source) throw error;
    return next(source);
  }
}

function loadCompiled(module: LoadingModule, file: string): void {
  const isModule = withRealFs(() => formatOf(file)) === 'module';
  if (isModule && module.id === '.') return void importFile(file);
  const format = isModule && hasSyncHooks ? 'module' : 'commonjs';
  const code = withRealFs(() => compileFile(file, format));
  runAsModule(module, code, file, format);
}
