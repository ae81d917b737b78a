import { messageOf, UsageError } from '../model/errors';
import { shortPath } from '../model/location';
import { setPatchable } from '../model/patchable';
import { userStack } from '../model/stack';
import { andThen, type MaybePromise } from '../model/values';
import { formatOf, importFile } from '../platform/files';
import { hasSyncHooks } from '../platform/module-hooks';
import { checkConfig } from './check-config';
import { mergePlugins, type MergedConfig } from './plugins';
import { maySet } from './find-config';

/** Loads and checks a config file. What it throws is a fault of the set-up, not of a test. */
export function loadConfig(file: string, loadModule?: (file: string) => unknown): MaybePromise<MergedConfig> {
  const explain = (error: unknown): never => {
    setPatchable(file, []);
    const stack = (error as Error | undefined)?.stack;
    throw new UsageError(`${shortPath(file)} did not load.\n${stack ? userStack(stack) : messageOf(error)}`);
  };
  if (maySet(file, 'patchable', 'plugins')) setPatchable(file, undefined);
  let loading: unknown;
  try {
    // Through `resolve`, since a runner's promise may be of another realm.
    loading = loadModule ? Promise.resolve(loadModule(file)) : load(file);
  } catch (error) {
    explain(error);
  }
  const loaded = loading instanceof Promise ? loading.catch(explain) : loading;
  return andThen(loaded, (exports) => {
    const config = mergePlugins(checkConfig(defaultOf(exports), file), file);
    setPatchable(file, config.patchable ?? []);
    return config;
  });
}

function load(file: string): MaybePromise<unknown> {
  // Without `registerHooks`, what `require` loads as an ES module goes past the TypeScript loader.
  if (hasSyncHooks || formatOf(file) === 'commonjs') {
    try {
      return require(file);
    } catch (error) {
      if (!String((error as NodeJS.ErrnoException | undefined)?.code).startsWith('ERR_REQUIRE_')) throw error;
    }
  }
  return importFile(file);
}

/** The default export, or all of a plain `module.exports`. Importing compiled CommonJS wraps it twice. */
function defaultOf(exports: unknown): unknown {
  const module = exports as { default?: unknown; __esModule?: boolean; [Symbol.toStringTag]?: string } | undefined;
  const isModule = module?.__esModule || module?.[Symbol.toStringTag] === 'Module';
  return isModule ? defaultOf(module.default) : exports;
}
