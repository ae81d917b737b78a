// Tells of each read through node:fs. Node has no hook for that, so the functions are wrapped. Bindings that were
// imported by name follow, but a function that CommonJS has put in a variable before this runs is not seen.
import { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { adoptAsReal, isInRealFs } from './real-fs';
import { currentDirectory } from './real-process';

/** How much of what is at a path was read: itself, the names in it, or all below it. */
export type Extent = 'itself' | 'names' | 'below';

type Functions = Record<string, unknown>;

const EXTENTS: Readonly<Record<string, Extent>> = {
  readFile: 'itself',
  open: 'itself',
  openAsBlob: 'itself',
  createReadStream: 'itself',
  copyFile: 'itself',
  exists: 'itself',
  access: 'itself',
  stat: 'itself',
  lstat: 'itself',
  readlink: 'itself',
  readdir: 'names',
  opendir: 'names',
  cp: 'below',
  glob: 'below',
};

/** `onRead` is called before the read, on the reader's stack, with an absolute path. Reads in `withRealFs` are ours. */
export function watchReads(onRead: (path: string, extent: Extent) => void): void {
  const fs = require('node:fs') as Functions;
  // The functions call each other through the module.
  let isInside = false;

  function wrap(owner: Functions, key: string, name: string): void {
    const original = owner[key];
    if (typeof original !== 'function') return;
    const wrapper = function (this: unknown, ...args: unknown[]): unknown {
      if (isInside || isInRealFs()) return Reflect.apply(original, this, args);
      isInside = true;
      try {
        const read = readOf(name, args);
        if (read) onRead(...read);
        // `cpSync` calls the user's filter, and a callback may come at once.
        isInside = key.endsWith('Sync') && EXTENTS[name] !== 'below';
        return Reflect.apply(original, this, args);
      } finally {
        isInside = false;
      }
    };
    // Its name and length, and what `util.promisify` looks for.
    const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(original);
    owner[key] = Object.defineProperties(wrapper, properties);
    if (owner === fs) adoptAsReal(key);
  }

  for (const name of Object.keys(EXTENTS)) {
    wrap(fs, name, name);
    wrap(fs, `${name}Sync`, name);
    wrap(fs.promises as Functions, name, name);
  }
  // It reads its file without node:fs.
  wrap(process as unknown as Functions, 'loadEnvFile', 'loadEnvFile');
  syncBuiltinESMExports();
}

function readOf(name: string, [target, second]: unknown[]): [string, Extent] | undefined {
  if (name === 'loadEnvFile') return readOf('readFile', [target ?? '.env']);
  const options = (typeof second === 'object' && second) as { recursive?: boolean; cwd?: unknown } | false | null;
  if (name === 'open' && typeof second === 'string' && /^(w|a(?!.*\+))/.test(second)) return undefined;
  const path = name === 'glob' ? startOfGlob(target, pathOf((options && options.cwd) || '.')) : pathOf(target);
  return path === undefined ? undefined : [path, options && options.recursive ? 'below' : EXTENTS[name]!];
}

function startOfGlob(glob: unknown, cwd: string | undefined): string | undefined {
  return cwd && typeof glob === 'string' ? resolve(cwd, glob.replace(/[^\\/]*[*?[{(].*/, '')) : cwd;
}

/** Nothing for a descriptor, whose opening was seen, nor for what Node is about to refuse. */
function pathOf(target: unknown): string | undefined {
  if (typeof target === 'string') return resolve(currentDirectory(), target);
  if (target instanceof Uint8Array) return pathOf(Buffer.from(target).toString());
  try {
    return target instanceof URL ? resolve(fileURLToPath(target)) : undefined;
  } catch {
    return undefined;
  }
}
