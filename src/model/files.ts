import { existsSync, readFileSync, statSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

export type Format = 'module' | 'commonjs';

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function textOf(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** For the modules that run from cached bytecode, where Node has no `import()`. */
export function importFile(file: string): Promise<unknown> {
  return import(pathToFileURL(file).href);
}

/** Calls `compute` once for each path. */
export function remembered<T>(compute: (path: string) => T): (path: string) => T {
  const known = new Map<string, T>();
  return (path) => {
    if (!known.has(path)) known.set(path, compute(path));
    return known.get(path) as T;
  };
}

/** Makes a function that finds the first of `names` in a folder or the closest one above it. */
export function nearest(...names: string[]): (folder: string) => string | undefined {
  const find = remembered((folder): string | undefined => {
    const here = names.map((name) => join(folder, name)).find(existsSync);
    return here ?? (dirname(folder) === folder ? undefined : find(dirname(folder)));
  });
  return find;
}

export const nearestNodeModules = nearest('node_modules');
export const nearestPackage = nearest('package.json');

const formatOfPackage = remembered((file): Format => {
  const text = textOf(file) ?? '';
  if (!text.includes('"module"')) return 'commonjs';
  return (JSON.parse(text.trim()) as { type?: string }).type === 'module' ? 'module' : 'commonjs';
});

/** As Node and tsc decide it: by the extension, or else by the nearest package.json. */
export function formatOf(file: string): Format {
  if (/\.m[jt]s$/.test(file)) return 'module';
  if (/\.c[jt]s$/.test(file)) return 'commonjs';
  const manifest = nearestPackage(dirname(file));
  return manifest ? formatOfPackage(manifest) : 'commonjs';
}
