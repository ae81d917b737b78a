// The files that count as inputs though no import leads to them: the project's own, and those that `@inputs` names.
import { existsSync, readdirSync, type Dirent } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { compilerSettingsOf } from '../loader/compiler-settings';
import { shortPath } from '../model/location';
import type { Settings } from '../model/settings';
import { nearestPackage, realPathOf, remembered, statOf, textOf } from '../platform/files';
import { globMatcher, isGlob } from './glob';

const ENV_FILE = /^\.env(\.|$)|\.env$/;
const BACKUP = /~$|^#.*#$|\.(sw[a-p]|bak|orig)$|___jb_(tmp|old)___$/;
const NEVER = /^\.|^node_modules$|\.(md|markdown|log|tsbuildinfo)$/i;

/** The folder that `@inputs` is relative to, and whose files are the project's. */
export function projectRootOf({ root, configFile }: Pick<Settings, 'root' | 'configFile'>): string {
  const manifest = configFile ? undefined : nearestPackage(root);
  return manifest ? dirname(manifest) : root;
}

interface IgnoreFile {
  /** The length of its folder's path, with the separator. */
  readonly start: number;
  readonly rules: Ignore;
}

/** It remembers what it has read of the disk, so make a new one for each look. */
export class ProjectFiles {
  readonly #isUnwatched: (path: string) => boolean;
  readonly outputs: ReadonlySet<string>;

  /** `unwatched` are globs, relative to the root. `outputs` are the paths of reports. */
  constructor(
    readonly root: string,
    unwatched: readonly string[] = [],
    outputs: readonly string[] = [],
  ) {
    const literal = new Set(unwatched.map((glob) => resolve(root, glob)));
    const globs = unwatched.filter(isGlob).map((glob) => glob.replace(/^\.\/|\/$/g, ''));
    const matches = globs.length > 0 ? globMatcher(globs) : undefined;
    this.#isUnwatched = (path) => literal.has(path) || (matches?.(shortPath(path, root)) ?? false);
    this.outputs = new Set([join(root, 'coverage'), outDirOf(root) ?? [], outputs].flat());
  }

  /** Whether a path is the project's, or would be if it existed. */
  has(path: string, isFolder = false): boolean {
    if (path === this.root) return true;
    if (!isBelow(path, this.root)) return false;
    return this.#hasFolder(dirname(path)) && this.#admits(dirname(path), basename(path), path, isFolder);
  }

  /** Those in one folder, in order of name. */
  entriesOf(folder: string): { path: string; isFolder: boolean }[] {
    return entriesOf(folder)
      .map((entry) => ({ name: entry.name, path: inFolder(folder, entry.name), isFolder: entry.isDirectory() }))
      .filter(({ name, path, isFolder }) => this.#admits(folder, name, path, isFolder));
  }

  /** All at or below a folder. */
  list(start: string = this.root): { files: string[]; folders: string[] } {
    const [files, folders] = [[] as string[], [start]];
    for (const folder of folders)
      for (const { path, isFolder } of this.entriesOf(folder)) (isFolder ? folders : files).push(path);
    return { files, folders };
  }

  readonly #hasFolder = remembered((folder): boolean => this.has(folder, true));

  #admits(folder: string, name: string, path: string, isFolder: boolean): boolean {
    if (BACKUP.test(name) || this.outputs.has(path) || this.#isUnwatched(path)) return false;
    if (!isFolder && ENV_FILE.test(name)) return true;
    return !NEVER.test(name) && !isIgnored(path, isFolder, this.#ignoreFilesOf(folder));
  }

  /** The nearest first. */
  readonly #ignoreFilesOf = remembered((folder): IgnoreFile[] => {
    const isTop = existsSync(join(folder, '.git'));
    const own = ['.gitignore', ...(isTop ? ['.git/info/exclude'] : [])].flatMap((name) => {
      const text = textOf(join(folder, name));
      return text ? { start: inFolder(folder, '').length, rules: ignore({ ignorecase: false }).add(text) } : [];
    });
    if (isTop || (!isBelow(folder, this.root) && !isInRepository(dirname(folder)))) return own;
    const outer = this.#ignoreFilesOf(dirname(folder));
    // A project in a folder that the repository around it ignores would have no files at all.
    return isIgnored(folder, true, outer) ? own : [...own, ...outer];
  });
}

function isIgnored(path: string, isFolder: boolean, ignoreFiles: readonly IgnoreFile[]): boolean {
  for (const { start, rules } of ignoreFiles) {
    const { ignored, unignored } = rules.test(path.slice(start).replaceAll(sep, '/') + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

function isInRepository(folder: string): boolean {
  return dirname(folder) !== folder && (existsSync(join(folder, '.git')) || isInRepository(dirname(folder)));
}

function outDirOf(root: string): string | undefined {
  try {
    return compilerSettingsOf(join(root, 'index.ts')).outDir;
  } catch {
    return undefined; // A broken tsconfig fails the files that need it.
  }
}

/** The files that globs match, wherever they are, and the folders that were searched. A folder stands for all in it. */
export function expandGlobs(globs: readonly string[], root: string): { files: string[]; folders: string[] } {
  const found = globs.map((glob) => expandGlob(glob, root));
  return { files: [...new Set(found.flatMap(({ files }) => files))], folders: found.flatMap(({ folders }) => folders) };
}

/** Makes a test of whether a glob names a path, which need not exist. */
export function namedBy(glob: string, root: string): (path: string) => boolean {
  const [whole, { start, rest }] = [resolve(root, glob), splitGlob(glob, root)];
  const matches = rest ? globMatcher([rest]) : undefined;
  return (path) =>
    path === whole ||
    (isBelow(path, whole) && !BACKUP.test(path) && !/(^|\/)\./.test(shortPath(path, whole))) ||
    (matches !== undefined && isBelow(path, start) && !BACKUP.test(path) && matches(shortPath(path, start)));
}

function expandGlob(glob: string, root: string): { files: string[]; folders: string[] } {
  const { start, rest } = splitGlob(glob, root);
  const stats = statOf(start);
  if (!stats?.isDirectory()) return { files: stats && !rest ? [start] : [], folders: [] };
  const depth = /^$|\*\*|[{(].*\//.test(rest) ? Infinity : rest.split('/').length;
  const enters = (name: string): boolean => !/^\.|^node_modules$/.test(name) || rest.includes(name);
  const isNamed = namedBy(glob, root);
  const [files, folders] = [[] as string[], [] as string[]];
  function search(folder: string, above: readonly string[]): void {
    const real = realPathOf(folder);
    if (above.includes(real) || above.length === depth) return;
    folders.push(folder);
    for (const entry of entriesOf(folder)) {
      const path = inFolder(folder, entry.name);
      if (!(entry.isSymbolicLink() ? statOf(path) : entry)?.isDirectory()) files.push(path);
      else if (enters(entry.name)) search(path, [...above, real]);
    }
  }
  search(start, []);
  return { files: files.filter(isNamed), folders };
}

/** The path before the first wildcard, and the pattern from there. */
export function splitGlob(glob: string, root: string): { start: string; rest: string } {
  const segments = glob.replaceAll(sep, '/').split('/');
  const first = segments.findIndex(isGlob);
  const rest = first < 0 ? [] : segments.splice(first);
  return { start: resolve(root, segments.join('/') || (isAbsolute(glob) ? '/' : '.')), rest: rest.join('/') };
}

const inFolder = (folder: string, name: string): string => (folder.endsWith(sep) ? folder : folder + sep) + name;

export const isBelow = (path: string, folder: string): boolean => path.startsWith(inFolder(folder, ''));

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}
