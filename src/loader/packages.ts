// What package.json files say about a specifier.
import { dirname, join } from 'node:path';
import { isFolder, readText, realPath } from './disk';

type Target = string | null | readonly Target[] | { readonly [key: string]: Target };

export interface Manifest {
  readonly name?: string;
  readonly main?: string;
  readonly types?: string;
  readonly typings?: string;
  readonly typesVersions?: Readonly<Record<string, Readonly<Record<string, readonly string[]>>>>;
  readonly exports?: Target;
  readonly imports?: Target;
}

export function manifestIn(folder: string): Manifest | undefined {
  const text = readText(join(folder, 'package.json'));
  try {
    return text === undefined ? undefined : (JSON.parse(text.trim()) as Manifest);
  } catch {
    return {}; // Node reports it, when it comes to read it.
  }
}

export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** `@scope/name/a` is the package `@scope/name` and the subpath `./a`. */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  return { name, subpath: `.${specifier.slice(name.length)}` };
}

/** The real folder of the package that the files of `folder` get by this name. */
export function installedPackage(name: string, folder: string): string | undefined {
  const found = foldersUpFrom(folder)
    .map((above) => join(above, 'node_modules', name))
    .find(isFolder);
  return found && realPath(found);
}

/** The targets that `exports` or `imports` has for a key under these conditions, the best first. */
export function targetsOf(map: Target | undefined, key: string, conditions: readonly string[]): string[] {
  if (!map) return [];
  const hasKeys = typeof map === 'object' && /^[.#]/.test(Object.keys(map)[0] ?? '');
  const match = matchPattern((hasKeys ? map : { '.': map }) as Record<string, Target>, key);
  const flatten = (target: Target): (string | null)[] => {
    if (target === null || typeof target === 'string') return [target];
    if (Array.isArray(target)) return target.flatMap(flatten);
    return Object.entries(target).flatMap(([condition, inner]) =>
      condition === 'default' || conditions.includes(condition) ? flatten(inner) : [],
    );
  };
  const targets = match ? flatten(match.value) : [];
  const allowed = targets.includes(null) ? targets.slice(0, targets.indexOf(null)) : targets;
  return allowed.map((target) => target!.replaceAll('*', () => match!.star));
}

/** For `paths`, `exports` and `imports` alike: an exact pattern wins, and then the longest text before a star. */
export function matchPattern<Value>(
  patterns: Readonly<Record<string, Value>>,
  key: string,
): { pattern: string; value: Value; star: string } | undefined {
  if (Object.hasOwn(patterns, key)) return { pattern: key, value: patterns[key]!, star: '' };
  const matches = Object.entries(patterns).flatMap(([pattern, value]) => {
    const [before = '', after] = pattern.split('*');
    if (after === undefined || !key.startsWith(before) || !key.slice(before.length).endsWith(after)) return [];
    return { pattern, value, star: key.slice(before.length, key.length - after.length) };
  });
  return matches.sort((a, b) => b.pattern.indexOf('*') - a.pattern.indexOf('*') || a.star.length - b.star.length)[0];
}
