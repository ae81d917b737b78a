// Which file a path stands for, when its extension is left out or is that of the output.
import { extname, isAbsolute, join } from 'node:path';
import { isFile, isFolder } from './disk';
import { isProjectFile, isTypeScript } from './files';
import { manifestIn } from './packages';

/** One round of looking for a file: what an extension in the specifier may stand for, and what may be added to it. */
export interface Search {
  readonly replaced: Readonly<Record<string, readonly string[]>>;
  readonly added: readonly string[];
}

export const SOURCES: Search = {
  replaced: { '.js': ['.ts', '.tsx'], '.jsx': ['.tsx', '.ts'], '.mjs': ['.mts'], '.cjs': ['.cts'] },
  added: ['.ts', '.tsx'],
};
export const OTHERS: Search = { replaced: {}, added: ['', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.json'] };
export const AS_NODE: Search = { replaced: {}, added: ['', '.js', '.json'] };

export const isPath = (specifier: string): boolean => /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);

/** A package.json's `imports` or `exports` may name the .js that a .ts of the project would be built to. */
export function sourceOf(missing: string | undefined): string | undefined {
  return missing && isProjectFile(missing) ? (fileAt(missing, SOURCES) ?? fileAt(missing, OTHERS)) : undefined;
}

export function fileAt(
  path: string,
  { replaced, added }: Search,
  suffixes: readonly string[] = [''],
): string | undefined {
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  // A specifier that names a TypeScript file means no other.
  if (isTypeScript(path) && isFile(path)) return path;
  return withEnding(stem, replaced[extension] ?? [], suffixes) ?? withEnding(path, added, suffixes);
}

function withEnding(start: string, ends: readonly string[], suffixes: readonly string[]): string | undefined {
  for (const end of ends) for (const suffix of suffixes) if (isFile(start + suffix + end)) return start + suffix + end;
  return undefined;
}

export function indexOf(
  folder: string,
  search: Search,
  all: readonly Search[],
  suffixes?: readonly string[],
): string | undefined {
  if (!isFolder(folder)) return undefined;
  const { main } = manifestIn(folder) ?? {};
  const entries = typeof main === 'string' ? [join(folder, main), join(folder, main, 'index')] : [];
  const named = entries.flatMap((entry) => all.map((each) => fileAt(entry, each, suffixes))).find(Boolean);
  return named ?? fileAt(join(folder, 'index'), search, suffixes);
}
