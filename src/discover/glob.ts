// Require this module late: picomatch takes some milliseconds to load, and most runs have no glob.
import picomatch from 'picomatch';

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
