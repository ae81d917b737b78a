// Node's CommonJS loader, through its private parts. `module.registerHooks` could do some of this, but not on Node 20,
// not for `require.resolve`, and not beside the tools that patch the same parts.
import type { Format } from './files';

export interface LoadingModule {
  readonly id: string;
  readonly filename?: string | null;
  readonly loaded: boolean;
  readonly exports: object;
}

interface PrivateModule extends LoadingModule {
  require(specifier: string): unknown;
  _compile(code: string, file: string, format?: Format): unknown;
}

const loader = require('node:module') as {
  _resolveFilename(specifier: string, parent?: LoadingModule, isMain?: boolean, options?: { paths?: string[] }): string;
  _extensions: { '.js': (module: LoadingModule, file: string) => void };
  _cache: Record<string, LoadingModule | undefined>;
  prototype: PrivateModule;
};

/** Runs `code` as the body of a module that is being required. */
export function runAsModule(module: LoadingModule, code: string, file: string, format: Format): void {
  (module as PrivateModule)._compile(code, file, format);
}

/** Has `resolve` find the file for `require` and `require.resolve`. With the option `paths`, it is told no importer. */
export function hookResolving(
  resolve: (specifier: string, importer: string | undefined, next: (specifier: string) => string) => string,
): void {
  const original = loader._resolveFilename;
  loader._resolveFilename = function (specifier, parent, isMain, options) {
    const importer = options?.paths ? undefined : (parent?.filename ?? undefined);
    return resolve(specifier, importer, (asked) => original.call(this, asked, parent, isMain, options));
  };
}

/** Has `change` choose what each `require` gives. `resolve` finds the file, unless another tool has made the module up. */
export function hookRequired(
  change: (exports: unknown, specifier: string, importer: string, resolve: () => string | undefined) => unknown,
): void {
  const original = loader.prototype.require;
  loader.prototype.require = function (specifier) {
    const exports = original.call(this, specifier);
    const resolve = (): string | undefined => {
      try {
        return loader._resolveFilename(specifier, this);
      } catch {
        return undefined;
      }
    };
    return this?.filename ? change(exports, specifier, this.filename, resolve) : exports;
  };
}

/** The path that `require` did not find, where a package.json's `imports` or `exports` led to one. */
export function missingFileOf(error: unknown): string | undefined {
  return /^Cannot find module '(.*)'$/.exec((error as Error).message)?.[1];
}

/** Gives the function that loads a file, or `undefined` to leave the file to others. */
type LoaderFor = (file: string) => ((module: LoadingModule, file: string) => void) | undefined;

/**
 * Has `loaderFor` choose how each required file is loaded. Tools that wrap the loader, such as nyc and proxyquire, still
 * see the result. What a tool has read by itself, as tsx does, is put to `overrule`, as is what Node has read.
 */
export function hookLoading(
  loaderFor: LoaderFor,
  overrule: (file: string, code: string) => ReturnType<LoaderFor>,
): void {
  const { _extensions: extensions, prototype } = loader;
  const [loadJavaScript, compile] = [extensions['.js'], prototype._compile];
  const taken = new WeakSet<LoadingModule>();

  // Node hands every extension that it does not know to this one.
  extensions['.js'] = function (module, file) {
    const load = loaderFor(file);
    if (!load) return loadJavaScript.call(this, module, file);
    taken.add(module);
    load(module, file);
  };

  prototype._compile = function (code, file, ...rest) {
    // A module that is not in the cache was made by hand, to run a string.
    const isRequired = !taken.has(this) && loader._cache[file] === this && !this.loaded;
    const load = isRequired ? overrule(file, code) : undefined;
    if (!load) return compile.call(this, code, file, ...rest);
    taken.add(this);
    return load(this, file);
  };
}

/**
 * CommonJS that a hook for `import` supplies is run with a lesser `require`, which has no cache and cannot load ES
 * modules. With this statement as its source, the real loader runs the file.
 */
export const LOAD_BY_REQUIRE = `require('node:module')._extensions['.js'](module, __filename);`;
