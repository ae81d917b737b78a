import { dirname, join, resolve } from 'node:path';
import { UsageError } from '../model/errors';
import { shortPath } from '../model/location';
import type { Settings } from '../model/settings';
import { withoutComments } from '../loader/comments';
import { hasSpecName, hasTestName, isTypeScript } from '../loader/files';
import { compilerSettingsOf } from '../loader/compiler-settings';
import { entriesOf, isBelow, remembered, statOf, textOf } from '../platform/files';
import { lazy } from '../platform/lazy';
import { emittedFrom } from './emitted';

const globs = lazy(() => require('./glob') as typeof import('./glob'));

/** A config's `files`, and the folder that they are relative to. */
export type FilePatterns = Pick<Settings, 'root' | 'files'>;

export interface Search {
  /** Where the run started. Paths and globs are relative to it, and it is searched when there are none. */
  readonly root: string;
  /** The config that governs a folder, if any. */
  readonly configOf?: (folder: string) => FilePatterns | undefined;
}

const SOURCE = /(?<!\.d)\.([cm]?[jt]s|tsx)$/;
const TYPE_IMPORT = /\bimport\s*(type\b|\{(\s*type\s[^,}]+,?)+\s*\})/g;
const SUITE = /(^|[\s;{}])@(\w+\.)?suite\b/;
const IMPORTS_TESTJIG = /\b(import\b[^;'"]*|require\s*\(\s*)['"]testjig['"]/;
const IMPORTS_NODE_TEST = /\b(import\b[^;'"]*|require\s*\(\s*)['"]node:test['"]/;

/**
 * The absolute paths of the test files, each once. A file that is named is always one, and so is whatever a glob
 * matches. A folder is searched. A path or glob that leads to no file at all is wrong usage.
 */
export function findTestFiles(paths: readonly string[], { root, configOf }: Search): string[] {
  const configOfFolder = remembered((folder) => configOf?.(folder));
  const listedBy = remembered((configRoot) => new Set(listed(configOfFolder(configRoot)?.files ?? [], configRoot)));
  const search = (folder: string): string[] =>
    sourcesUnder(folder).filter((file) => {
      const config = configOfFolder(dirname(file));
      if (config?.files) return listedBy(config.root).has(file);
      return isTestByDefault(file, root) && !isBuilt(file, folder) && !emittedFrom(file);
    });

  const found = (paths.length ? paths : ['.']).flatMap((given) => {
    const path = resolve(root, given);
    const stats = statOf(path);
    if (stats) return stats.isDirectory() ? search(path) : path;
    const matches = withoutEmittedTwins(expand(given, root));
    if (matches.length) return matches;
    throw new UsageError(`Could not find "${given}".`, {
      remedy: given.startsWith('-')
        ? 'Flags go before the paths.'
        : `Give a file, a folder or a glob, relative to ${root}.`,
    });
  });
  return [...new Set(found)];
}

/**
 * Node's own patterns. Under test/, TypeScript must show that it has tests, since fixtures and helpers live there too.
 * A spec file must show that it is ours, since most are written for Jest or Playwright.
 */
function isTestByDefault(file: string, root: string): boolean {
  if (hasTestName(file)) return true;
  if (hasSpecName(file)) {
    const code = codeOf(file);
    if (IMPORTS_TESTJIG.test(code) && SUITE.test(code)) return true;
  }
  if (!/(^|\/)test\//.test(shortPath(file, root))) return false;
  return !isTypeScript(file) || showsTests(file);
}

/** Whether a file's own text has a `@suite`, or imports node:test. */
export function showsTests(file: string): boolean {
  const code = codeOf(file);
  return SUITE.test(code) || IMPORTS_NODE_TEST.test(code);
}

const codeOf = (file: string): string => withoutComments(textOf(file) ?? '').replace(TYPE_IMPORT, '');

/** A glob may ask for what tsc has emitted, but not for that and its source as well. */
function withoutEmittedTwins(files: readonly string[]): string[] {
  const all = new Set(files);
  return files.filter((file) => !all.has(emittedFrom(file) ?? ''));
}

/** Whether a file is in its tsconfig's `outDir`. A search that starts in there is meant to find it. */
function isBuilt(file: string, start: string): boolean {
  if (isTypeScript(file)) return false;
  try {
    const { outDir } = compilerSettingsOf(file);
    return outDir !== undefined && isBelow(file, outDir) && start !== outDir && !isBelow(start, outDir);
  } catch {
    // A broken tsconfig fails the files that need it, when they load, and no others.
    return false;
  }
}

/** What a config's globs match, less what those that start with `!` do. A folder stands for all that is in it. */
function listed(patterns: readonly string[], root: string): string[] {
  const isExclusion = (glob: string): boolean => /^!(?!\()/.test(glob);
  const matches = (glob: string): string[] => {
    const path = resolve(root, glob);
    const stats = statOf(path);
    if (!stats) return expand(glob, root);
    return stats.isDirectory() ? sourcesUnder(path) : [path];
  };
  const unwanted = new Set(patterns.filter(isExclusion).flatMap((glob) => matches(glob.slice(1))));
  const wanted = patterns.filter((glob) => !isExclusion(glob)).flatMap(matches);
  return withoutEmittedTwins(wanted).filter((file) => !unwanted.has(file));
}

function expand(glob: string, root: string): string[] {
  const { globMatcher, splitGlob } = globs();
  const { start, rest } = splitGlob(glob, root);
  if (!rest) return [];
  const matches = globMatcher([rest]);
  return sourcesUnder(start).filter((file) => matches(shortPath(file, start)) && !isBuilt(file, start));
}

/** In order of name. As Node does, it stays out of node_modules, hidden folders and linked folders. */
function sourcesUnder(folder: string): string[] {
  return entriesOf(folder)
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return sourcesUnder(path);
      return SOURCE.test(entry.name) && (entry.isFile() || statOf(path)?.isFile()) ? path : [];
    });
}
