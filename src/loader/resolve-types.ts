import { isBuiltin } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { formatOf } from '../platform/files';
import { isFile, realPath } from './disk';
import { isTypeScript } from './files';
import { installedPackage, manifestIn, matchPattern, splitSpecifier, targetsOf } from './packages';
import { fileAt, isPath, type Search } from './find-file';
import { findImported, resolveImport } from './resolve';

const TYPES: Search = {
  replaced: { '.js': ['.ts', '.tsx', '.d.ts'], '.mjs': ['.mts', '.d.mts'], '.cjs': ['.cts', '.d.cts'] },
  added: ['.ts', '.tsx', '.d.ts'],
};

/** The TypeScript or declaration file that has the types of an import. */
export function resolveTypes(specifier: string, importer: string): string | undefined {
  const file = [
    () => resolveImport(specifier, importer),
    () => (isBuiltin(specifier) ? undefined : findImported(specifier, importer, [TYPES])),
    () => (isPath(specifier) ? undefined : inPackages(specifier, importer)),
  ].reduce<string | undefined>((found, find) => (found && isTypeScript(found) ? found : find()), undefined);
  return file && isTypeScript(file) ? realPath(file) : undefined;
}

function inPackages(specifier: string, importer: string): string | undefined {
  const { name, subpath } = splitSpecifier(specifier);
  const typesIn = (packageName: string, path: string): string | undefined => {
    const folder = installedPackage(packageName, dirname(importer));
    return folder && typesOfPackage(folder, path, importer);
  };
  if (isBuiltin(specifier)) return typesIn('@types/node', `./${specifier.replace('node:', '')}`);
  return typesIn(name, subpath) ?? typesIn(`@types/${name.replace(/^@(.*)\//, '$1__')}`, subpath);
}

function typesOfPackage(folder: string, subpath: string, importer: string): string | undefined {
  const conditions = ['types', 'node', formatOf(importer) === 'module' ? 'import' : 'require'];
  const exported = targetsOf(manifestIn(folder)?.exports, subpath, conditions).map((target) => join(folder, target));
  const path = join(folder, subpath);
  const { types, typings, main } = (isFile(join(path, 'package.json')) && manifestIn(path)) || {};
  const named = [types, typings, main, 'index'].flatMap((entry) =>
    typeof entry === 'string' ? join(path, entry) : [],
  );
  const plain = [...(subpath === '.' ? [] : [path]), ...named];
  for (const candidate of [...exported, ...plain.flatMap((each) => [...redirected(each, folder), each])]) {
    const file = fileAt(candidate, TYPES);
    if (file) return file;
  }
  return undefined;
}

/** Where `typesVersions` sends a path of the package. A range with an upper bound is for old compilers. */
function redirected(path: string, folder: string): string[] {
  const [, paths] =
    Object.entries(manifestIn(folder)?.typesVersions ?? {}).find(([range]) => !range.includes('<')) ?? [];
  const match = paths && matchPattern(paths, relative(folder, path).replaceAll('\\', '/'));
  if (!match) return [];
  const targets = [match.value].flat().map((target) => target.replace('*', () => match.star));
  return targets.flatMap((target) => [join(folder, target), join(folder, target, 'index')]);
}
