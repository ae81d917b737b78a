import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { entriesOf, nearest, textOf } from '../platform/files';
import { withRealFs } from '../platform/real-fs';

const NAMES = ['ts', 'js', 'mts', 'mjs'].map((extension) => `testjig.config.${extension}`);

const nearestConfig = nearest(...NAMES);

/** The config that applies to a test file or a folder: the nearest one at or above it. */
export function findConfigFile(from: string): string | undefined {
  return withRealFs(() => nearestConfig(resolve(from)));
}

/** Every config that applies to something in `folder`. */
export function findConfigFiles(folder: string): string[] {
  const own = findConfigFile(folder);
  return [...(own ? [own] : []), ...configsBelow(folder)];
}

/** Whether a config may have one of these keys. Most are an object literal with no spread, whose text tells. */
export function maySet(file: string, ...keys: string[]): boolean {
  const source = textOf(file) ?? '';
  const isLiteral = /\bexport default (defineConfig\()?\s*\{/.test(source) && !source.includes('...');
  return !isLiteral || new RegExp(`\\b(${keys.join('|')})\\b`).test(source);
}

function configIn(folder: string): string | undefined {
  return NAMES.map((name) => join(folder, name)).find(existsSync);
}

function configsBelow(folder: string): string[] {
  return entriesOf(folder)
    .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.'))
    .map((entry) => join(folder, entry.name))
    .flatMap((inner) => [configIn(inner) ?? [], configsBelow(inner)].flat());
}
