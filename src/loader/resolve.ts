import { isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { statOf } from '../model/files';
import { isProjectFile, isTypeScript } from './files';
import { projectOf } from './project';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.json'];
const SOURCES: Readonly<Record<string, string[]>> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

export const isPath = (specifier: string): boolean => /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);

/** The file that a project's file means by a path or by an alias of its tsconfig. Packages are left to Node. */
export function resolveImport(specifier: string, importer: string): string | undefined {
  if (isBuiltin(specifier) || !isProjectFile(importer)) return undefined;
  const folder = dirname(importer);
  const paths = isPath(specifier) ? [resolve(folder, specifier)] : aliased(specifier, folder);
  const sourceFirst = isTypeScript(importer);
  const onlyFolder = /(^|[\\/])\.{0,2}$/.test(specifier);
  for (const path of paths) {
    const file = (onlyFolder ? undefined : fileAt(path, sourceFirst)) ?? indexOf(path, sourceFirst);
    if (file) return file;
  }
  return undefined;
}

/** A package.json's `imports` or `exports` may name the .js that a .ts of the project would be built to. */
export function sourceOf(missing: string | undefined): string | undefined {
  return missing && isProjectFile(missing) ? fileAt(missing, true) : undefined;
}

/** As for tsc, `./a.js` in TypeScript means a.ts even when an earlier build has left an a.js beside it. */
function fileAt(path: string, sourceFirst: boolean): string | undefined {
  const extension = extname(path);
  const sources = (SOURCES[extension] ?? []).map((source) => path.slice(0, -extension.length) + source);
  const extensions = sourceFirst ? EXTENSIONS : ['.js', '.json', ...EXTENSIONS];
  return [...(sourceFirst ? [...sources, path] : [path, ...sources]), ...extensions.map((added) => path + added)].find(
    isFile,
  );
}

function indexOf(folder: string, sourceFirst: boolean): string | undefined {
  if (!statOf(folder)?.isDirectory()) return undefined;
  const manifest = join(folder, 'package.json');
  const { main } = (isFile(manifest) ? require(manifest) : {}) as { main?: string };
  const entries = main ? [main, join(main, 'index'), 'index'] : ['index'];
  return entries.map((entry) => fileAt(join(folder, entry), sourceFirst)).find(Boolean);
}

const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

/** An exact pattern wins, and then the one with the longest text before its star. */
function aliased(specifier: string, folder: string): readonly string[] {
  const { aliases } = projectOf(folder);
  if (Object.hasOwn(aliases, specifier)) return aliases[specifier] ?? [];
  const [best] = Object.keys(aliases)
    .map((pattern) => ({ pattern, before: pattern.split('*')[0] ?? '', after: pattern.split('*')[1] }))
    .filter(
      ({ before, after }) =>
        after !== undefined && specifier.startsWith(before) && specifier.slice(before.length).endsWith(after),
    )
    .sort((a, b) => b.before.length - a.before.length);
  if (!best) return [];
  const star = specifier.slice(best.before.length, specifier.length - (best.after?.length ?? 0));
  return (aliases[best.pattern] ?? []).map((target) => target.replace('*', () => star));
}
