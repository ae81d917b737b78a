// Require this module late: picomatch takes some milliseconds to load, and most runs have no glob.
import { isAbsolute, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { shortPath } from '../model/location';
import { entriesOf, inFolder, isBelow, realPathOf, statOf } from '../platform/files';

/** What editors leave beside a file. */
export const BACKUP = /~$|^#.*#$|\.(sw[a-p]|bak|orig)$|___jb_(tmp|old)___$/;

export const isGlob = (text: string): boolean => /[*?[{]|[+@!]\(/.test(text);

/**
 * Makes a test of whether a relative path, with forward slashes, matches any of `globs`. As in a shell, no wildcard
 * matches a leading dot. Routers name folders `(shop)` and `[user-id]`, so brackets also stand for themselves, and
 * parentheses outside a group such as `@(a|b)` only do.
 */
export function globMatcher(globs: readonly string[]): (path: string) => boolean {
  const readings = globs
    .flatMap((glob) => [glob, glob.replace(/(?<!\\)[[\]]/g, '\\$&')])
    .map((glob) => glob.replace(/(?<![?*+@!\\])\(([^()]*)\)/g, '\\($1\\)'))
    // To picomatch, `!(helper)` leaves out `helpers` too, unless it is told where the name ends.
    .map((glob) => glob.replace(/!\(([^()]*)\)(?=[./])/g, '!(@($1)(?![^.\\x2f]))'));
  const matches = picomatch(readings, { posix: true, nonegate: true });
  return (path) => matches(path);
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
