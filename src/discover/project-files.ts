// The project's own files, which count as inputs though no import leads to them.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { findConfigFile } from '../config/find-config';
import { compilerSettingsOf } from '../loader/compiler-settings';
import { shortPath } from '../model/location';
import type { Settings } from '../model/settings';
import { entriesOf, inFolder, isBelow, nearestPackage, remembered, textOf } from '../platform/files';
import { BACKUP, globMatcher, isGlob } from './glob';

const ENV_FILE = /^\.env(\.|$)|\.env$/;
const NEVER = /^\.|^node_modules$|\.(md|markdown|log|tsbuildinfo)$/i;

/** The folder that `@inputs` is relative to, and whose files are the project's. */
export function projectRootOf({ root, configFile }: Pick<Settings, 'root' | 'configFile'>): string {
  const manifest = configFile ? undefined : nearestPackage(root);
  return manifest ? dirname(manifest) : root;
}

/** The same for a folder whose config has not been loaded. */
export function projectRootAround(folder: string): string {
  const configFile = findConfigFile(folder);
  return projectRootOf({ configFile, root: configFile ? dirname(configFile) : folder });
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
