import { readdirSync, type Dirent } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { UsageError } from '../model/errors';
import { shortPath } from '../model/location';
import type { Settings } from '../model/settings';
import { withoutComments } from './comments';
import { isTypeScript, remembered, statOf, textOf } from './files';
import { globToRegExp, isGlob } from './glob';
import { projectOf } from './project';

/** A config's `files`, and the folder that they are relative to. */
export type FilePatterns = Pick<Settings, 'root' | 'files'>;

export interface Search {
  /** Where the run started. Paths and globs are relative to it, and it is searched when there are none. */
  readonly root: string;
  /** The config that governs a folder, if any. */
  readonly configOf?: (folder: string) => FilePatterns | undefined;
}

const SOURCE = /(?<!\.d)\.([cm]?[jt]s|tsx)$/;
const TEST_NAME = /(^test(-.*)?|.[._-]test)\.\w+$/;
const DECLARES_TESTS = /(^|[\s;{}])@(\w+\.)?suite\b|\b(import(?!\s+type\b)[^;'"]*|require\s*\(\s*)['"]node:test['"]/;

/**
 * The absolute paths of the test files, each once. A file that is named is always one, and so is whatever a glob
 * matches. A folder is searched. A path or glob that leads to no file at all is wrong usage.
 */
export function findTestFiles(paths: readonly string[], { root, configOf }: Search): string[] {
  const ruleOf = remembered((folder) => {
    const config = configOf?.(folder);
    return config?.files ? matcher(config.files, config.root) : (file: string) => isTestByDefault(file, root);
  });
  const search = (folder: string): string[] =>
    sourcesUnder(folder).filter((file) => ruleOf(dirname(file))(file) && !isBuilt(file, folder));

  const found = (paths.length ? paths : ['.']).flatMap((given) => {
    const path = resolve(root, given);
    const stats = statOf(path);
    if (stats) return stats.isDirectory() ? search(path) : path;
    const matches = isGlob(given) ? expand(given, root) : [];
    if (matches.length) return matches;
    throw new UsageError(`Could not find "${given}".`, {
      remedy: given.startsWith('-')
        ? 'Flags go before the paths.'
        : `Give a file, a folder or a glob, relative to ${root}.`,
    });
  });
  return [...new Set(found)];
}

/** Node's own patterns. Under test/, TypeScript must show that it has tests, since fixtures and helpers live there too. */
function isTestByDefault(file: string, root: string): boolean {
  if (TEST_NAME.test(basename(file))) return true;
  if (!/(^|\/)test\//.test(shortPath(file, root))) return false;
  return !isTypeScript(file) || DECLARES_TESTS.test(withoutComments(textOf(file) ?? ''));
}

/** Whether a file is in its tsconfig's `outDir`. A search that starts in there is meant to find it. */
function isBuilt(file: string, start: string): boolean {
  if (isTypeScript(file)) return false;
  try {
    const { outDir } = projectOf(dirname(file));
    return outDir !== undefined && isWithin(file, outDir) && !isWithin(start, outDir);
  } catch {
    // A broken tsconfig fails the files that need it, when they load, and no others.
    return false;
  }
}

const isWithin = (path: string, folder: string): boolean => (path + sep).startsWith(folder + sep);

function expand(glob: string, root: string): string[] {
  const segments = withSlashes(glob).split('/');
  const start = resolve(root, segments.slice(0, segments.findIndex(isGlob)).join('/'));
  return sourcesUnder(start)
    .filter(matcher([glob], root))
    .filter((file) => !isBuilt(file, start));
}

/** A file must match one of the globs, and none of those that start with `!`. A folder's name stands for all in it. */
function matcher(globs: readonly string[], root: string): (file: string) => boolean {
  const compile = (glob: string): RegExp => {
    const relative = withSlashes(isAbsolute(glob) ? shortPath(glob, root) : glob).replace(/^(\.\/)+|\/$/g, '');
    return globToRegExp(isGlob(relative) ? relative : `${relative}{,/**}`);
  };
  const isExclusion = (glob: string): boolean => /^!(?!\()/.test(glob);
  const wanted = globs.filter((glob) => !isExclusion(glob)).map(compile);
  const unwanted = globs.filter(isExclusion).map((glob) => compile(glob.slice(1)));
  return (file) => {
    const matches = (pattern: RegExp): boolean => pattern.test(shortPath(file, root));
    return wanted.some(matches) && !unwanted.some(matches);
  };
}

const withSlashes = (glob: string): string => glob.replaceAll(sep, '/');

/** In order of name. As Node does, it stays out of node_modules, hidden folders and linked folders. */
function sourcesUnder(folder: string): string[] {
  return entriesOf(folder)
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return sourcesUnder(path);
      return SOURCE.test(entry.name) && (entry.isFile() || statOf(path)?.isFile()) ? path : [];
    });
}

/** A folder that cannot be read, such as a database's volume, holds no tests. */
function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
