import { isBuiltin } from 'node:module';
import { dirname, join, resolve, sep } from 'node:path';
import { formatOf, isInPackage, nearestPackage } from '../platform/files';
import { compilerSettingsOf, type CompilerSettings } from './compiler-settings';
import { isFile } from './disk';
import { isDeclarationFile, isProjectFile, isTypeScript } from './files';
import { AS_NODE, fileAt, indexOf, isPath, OTHERS, SOURCES, type Search } from './find-file';
import { installedPackage, manifestIn, matchPattern, splitSpecifier, targetsOf } from './packages';

/** The file that a project's file means by a specifier, where tsc and Node may differ. The rest is left to Node. */
export function resolveImport(specifier: string, importer: string): string | undefined {
  if (isBuiltin(specifier) || !isProjectFile(importer)) return undefined;
  // As for tsc, `./a.js` in TypeScript means a.ts even when an earlier build has left an a.js beside it.
  const searches = isTypeScript(importer) ? [SOURCES, OTHERS] : [AS_NODE, SOURCES, OTHERS];
  const file = findImported(specifier, importer, searches);
  if (isPath(specifier)) return file;
  return file && !yieldsToPackage(file, specifier, importer) ? file : throughManifest(specifier, importer);
}

/** Looks where a path or an alias leads, with each search in turn. */
export function findImported(specifier: string, importer: string, searches: readonly Search[]): string | undefined {
  const settings = isProjectFile(importer) ? compilerSettingsOf(importer) : undefined;
  const paths = isPath(specifier)
    ? inRootDirs(resolve(dirname(importer), specifier), settings?.rootDirs)
    : aliased(specifier, settings?.aliases);
  const onlyFolder = /(^|[\\/])\.{0,2}$/.test(specifier);
  for (const path of paths) {
    for (const search of searches) {
      const file =
        (onlyFolder ? undefined : fileAt(path, search, settings?.moduleSuffixes)) ??
        indexOf(path, search, searches, settings?.moduleSuffixes);
      if (file) return file;
    }
  }
  return undefined;
}

function inRootDirs(path: string, rootDirs: readonly string[] = []): string[] {
  const [own] = rootDirs.filter((dir) => path.startsWith(dir + sep)).sort((a, b) => b.length - a.length);
  return own ? [path, ...rootDirs.filter((dir) => dir !== own).map((dir) => dir + path.slice(own.length))] : [path];
}

function aliased(specifier: string, aliases: CompilerSettings['aliases'] = {}): string[] {
  const match = matchPattern(aliases, specifier);
  return match?.value.map((target) => target.replace('*', () => match.star)) ?? [];
}

/** tsc leaves an alias in its output. So one that only leads to types, or to the package itself, means the package. */
function yieldsToPackage(file: string, specifier: string, importer: string): boolean {
  if (isDeclarationFile(file)) return true;
  const { name } = splitSpecifier(specifier);
  if (isInPackage(file)) return file.includes(join(sep, 'node_modules', name, sep));
  if (isTypeScript(file)) return false;
  // Under `baseUrl`, a config.json or a redis.js does not hide the package of that name.
  const isCatchAll = matchPattern(compilerSettingsOf(importer).aliases, specifier)?.pattern === '*';
  const mayHide = isTypeScript(importer) || file.endsWith('.json');
  return isCatchAll && mayHide && installedPackage(name, dirname(importer)) !== undefined;
}

/** Follows `imports` and `exports` as tsc does: with its `customConditions`, and from a build back to its source. */
function throughManifest(specifier: string, importer: string): string | undefined {
  // Even in its own repository, testjig is the copy that is running.
  if (splitSpecifier(specifier).name === 'testjig') return undefined;
  const settings = compilerSettingsOf(importer);
  const { customConditions = [], hasReferences } = settings;
  const { name, subpath } = splitSpecifier(specifier);
  const ownManifest = nearestPackage(dirname(importer));
  const own = ownManifest ? manifestIn(dirname(ownManifest)) : undefined;
  const isOwn = specifier.startsWith('#') || (own?.name === name && Boolean(own.exports));
  const mayDiffer = customConditions.length > 0 || hasReferences;
  const folder = isOwn ? ownManifest && dirname(ownManifest) : mayDiffer && installedPackage(name, dirname(importer));
  if (!folder) return undefined;

  const { imports, exports, main = 'index.js' } = (isOwn ? own : manifestIn(folder)) ?? {};
  const [map, key] = specifier.startsWith('#') ? [imports, specifier] : [exports, subpath];
  const pathsFor = (...conditions: string[]): string[] =>
    targetsOf(map, key, ['node', formatOf(importer) === 'module' ? 'import' : 'require', ...conditions])
      .filter((target) => target.startsWith('./'))
      .map((target) => join(folder, target));

  if (isProjectFile(folder + sep) && isTypeScript(importer)) {
    const entry = join(folder, subpath === '.' ? main : subpath);
    const preferred = map ? pathsFor('types', ...customConditions).slice(0, 1) : [entry, join(entry, 'index')];
    // Node stops at the first of several targets. tsc goes on until one is there.
    const targets = pathsFor(...customConditions);
    const source = [...preferred, ...targets.slice(0, targets.findIndex(isFile) + 1 || undefined)]
      .map((path) => sourceBehind(path, settings))
      .find(Boolean);
    if (source) return source;
  }
  const [custom] = pathsFor(...customConditions);
  const canRun = custom && (isProjectFile(custom) || !isTypeScript(custom));
  return canRun && custom !== pathsFor()[0] && isFile(custom) ? custom : undefined;
}

/** The TypeScript file that is at a path, or that tsc builds to it. */
function sourceBehind(path: string, { builds }: CompilerSettings): string | undefined {
  const output = path.replace(/\.d\.([cm]?)ts$/, '.$1js');
  return builds
    .filter(({ outDir }) => output.startsWith(outDir + sep))
    .flatMap(({ outDir, sourceDirs }) => sourceDirs.map((dir) => dir + output.slice(outDir.length)))
    .concat(output)
    .map((candidate) => fileAt(candidate, SOURCES))
    .find(Boolean);
}
