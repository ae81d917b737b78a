// Jest's `resolver`: `./a.js` may mean a.ts, and a tsconfig's `paths` hold.
import { join } from 'node:path';
import { resolveImport } from '../../loader/resolve';

interface Options {
  readonly basedir: string;
  defaultResolver(specifier: string, options: Options): string;
}

export function sync(specifier: string, options: Options): string {
  // Jest does not say which file of the folder is asking.
  return options.defaultResolver(resolveImport(specifier, join(options.basedir, 'index.ts')) ?? specifier, options);
}
