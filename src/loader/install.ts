import { register, registerHooks, setSourceMapsSupport, type LoadFnOutput, type ResolveFnOutput } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { nodeFlags } from '../platform/node-flags';
import { withRealFs } from '../platform/real-fs';
import { entryOf } from '../model/values';
import { hookRequire } from './require-hooks';
import { isRunnerParent } from '../platform/node-flags';

// On the global object, so that two copies of testjig in one process do not both compile.
const INSTALLED = Symbol.for('testjig.loader');

/**
 * Makes `import` and `require` load the project's TypeScript from now on, also inside a test that has mocked node:fs.
 * Calling it again does nothing.
 */
export function installLoader(): void {
  if (INSTALLED in globalThis) return;
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  const hasSyncHooks = typeof registerHooks === 'function';
  hookRequire(hasSyncHooks);
  enableSourceMaps();
  if (hasSyncHooks) hookImportHere();
  else if (needsHooksThread()) register(pathToFileURL(join(__dirname, '../loader/thread-hooks.mjs')));
}

/** Where Node can, it is spared the maps of packages, unless the user has asked for them. */
function enableSourceMaps(): void {
  if (process.sourceMapsEnabled) return;
  if (typeof setSourceMapsSupport === 'function') setSourceMapsSupport(true, { nodeModules: false });
  else process.setSourceMapsEnabled(true);
}

function hookImportHere(): void {
  const { loadCompiled, redirect, sourceOfMissing, withJsonType } =
    require('./import-hooks') as typeof import('./import-hooks');
  const isRequire = (conditions: Iterable<string> = []): boolean => [...conditions].includes('require');
  const ownUrls = new Map<string, ResolveFnOutput>();
  registerHooks({
    resolve(specifier, context, next) {
      const { conditions, parentURL } = context;
      if (specifier.startsWith('node:') || isRequire(conditions)) return next(specifier, context);
      // Every test file imports it, and Node would look through the same package.json files each time.
      if (specifier === 'testjig' && parentURL) {
        const folder = parentURL.slice(0, parentURL.lastIndexOf('/'));
        return entryOf(ownUrls, folder, () => ({
          ...next(
            withRealFs(() => redirect(specifier, parentURL)),
            context,
          ),
          shortCircuit: true,
        }));
      }
      try {
        const redirected = withRealFs(() => redirect(specifier, parentURL));
        return withJsonType(next(redirected, context), parentURL);
      } catch (error) {
        return next(
          withRealFs(() => sourceOfMissing(error)),
          context,
        );
      }
    },
    load(url, context, next) {
      if (isRequire(context.conditions)) return next(url, context);
      return withRealFs(() => loadCompiled(url)) ?? withRealRequire(next(url, context));
    },
  });
}

/**
 * In the first releases of `registerHooks`, any load hook makes imported CommonJS run without `require.cache` and
 * `require.extensions`. They are known by the lack of a `responseURL`, and have a format that avoids it.
 */
function withRealRequire(loaded: LoadFnOutput): LoadFnOutput {
  return loaded.format === 'commonjs' && !('responseURL' in loaded) ? { ...loaded, format: 'commonjs-sync' } : loaded;
}

/** The thread takes long to start. It runs the preloads too, and must not then start another. */
function needsHooksThread(): boolean {
  const { isMainThread, parentPort } = require('node:worker_threads') as typeof import('node:worker_threads');
  if (!isMainThread) return parentPort !== null;
  // All that the runner's parent imports is a reporter.
  return !isRunnerParent() || /\.[cm]?ts\b/.test(nodeFlags());
}
