// `patchable`. Project code gets a facade in the place of such a package, and a patch changes what its facades show.
// The package's own files are loaded as they are.
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { FACADES, type PackageExports, type PackageLists } from '../model/patchable';
import { hookRequired } from '../platform/commonjs-loader';
import { tellHooksThread } from '../platform/module-hooks';
import { withRealFs } from '../platform/real-fs';
import { isListed, mayHaveFacade, originOf, useLists } from './facade-modules';
import { PackagePatches, type Exports, type Origin, type Variables } from './package-patches';

const patches = new PackagePatches((origin) => isListed(origin.specifier, origin.folder));

/** What compiled code, the modules of facade-modules.ts and `findExport` call. */
const runtime = {
  variableOf: (target, key) => patches.variableOf(target, key),
  variablesOf: (value) => patches.variablesOf(value),
  defaultOf: (exports: object) => patches.defaultOf(exports),
  required: (origin: Origin, exports: unknown) => patches.required(origin, exports),
  imported: (origin: Origin, real: Exports, facade: Exports, variables: Variables) =>
    patches.imported(origin, real, facade, variables),
} satisfies PackageExports & Record<string, unknown>;

/** Gives facades to the packages that project code imports from now on. */
export function makePatchable(lists: PackageLists): void {
  useLists(lists);
  tellHooksThread(pathToFileURL(join(__dirname, 'facade-hooks.mjs')), lists);
  if (Symbol.for(FACADES) in globalThis) return;
  Object.defineProperty(globalThis, Symbol.for(FACADES), { value: runtime });
  hookRequired((exports, specifier, importer, resolve) => {
    if (isBuiltin(specifier) || !mayHaveFacade(specifier, importer)) return exports;
    const origin = withRealFs(() => originOf(specifier, resolve() ?? ''));
    return origin ? patches.required(origin, exports) : exports;
  });
}
