/**
 * A path as an argument of `node --test`, which from Node 22 reads each as a glob. Braces cannot be escaped there, so a
 * wildcard stands for them.
 */
export function asTestArgument(path: string): string {
  const hasGlobs = 'globSync' in require('node:fs');
  return hasGlobs ? path.replace(/[[*?(]/g, '[$&]').replace(/\{(?=.*(,|\.\.).*\})/g, '?') : path;
}
