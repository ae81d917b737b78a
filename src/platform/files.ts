// Small looks at the disk that all stages share, and the rules by which Node finds and loads a file.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Dirent,
  type Stats,
} from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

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

/** In order of name. A folder that cannot be read, such as a database's volume, has none. */
export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}

/** Writes a draft and renames it, so that a reader finds the old content or the new, even after a full disk. */
export function replaceFile(file: string, content: string | Buffer, mode?: number): void {
  // Threads share a process id.
  const draft = `${file}.${process.pid}${Math.random()}`;
  try {
    writeFileSync(draft, content, { mode });
    renameSync(draft, file);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw error;
  }
}

/** A file's path as Node's loaders, and so stack frames, spell it. Whoever loads a missing file reports that. */
export function realPathOf(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file;
  }
}

/** Makes a folder below a project's `.testjig`, and keeps it out of git. */
export function makeOwnFolder(folder: string): void {
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, '.gitignore'))) writeFileSync(join(folder, '.gitignore'), '*\n');
}

/** Stack frames name a file by its path or by its URL. */
export const asPath = (pathOrUrl: string): string =>
  pathOrUrl.startsWith('file:') ? fileURLToPath(pathOrUrl) : pathOrUrl;

/** As `join` for one name, without its cost. */
export const inFolder = (folder: string, name: string): string => (folder.endsWith(sep) ? folder : folder + sep) + name;

export const isBelow = (path: string, folder: string): boolean => path.startsWith(inFolder(folder, ''));

export const isInPackage = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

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

/** The nearest node_modules, or where one would be made. */
export const nodeModulesOf = (folder: string): string => nearestNodeModules(folder) ?? join(folder, 'node_modules');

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
