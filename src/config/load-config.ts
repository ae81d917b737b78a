import { messageOf, UsageError } from '../model/errors';
import { formatOf, importFile } from '../model/files';
import { shortPath } from '../model/location';
import { userStack } from '../model/stack';
import { andThen, settledEntryOf, type MaybePromise } from '../model/values';
import { checkConfig } from './check-config';
import type { Config } from './define-config';

const configs = new Map<string, MaybePromise<Config>>();

/** Loads and checks a config file, once. No file is an empty config. */
export function loadConfig(file: string | undefined): MaybePromise<Config> {
  if (file === undefined) return {};
  return settledEntryOf(configs, file, () =>
    andThen(explained(file), (exports) => checkConfig(defaultOf(exports), file)),
  );
}

/** What a config throws is a fault of the set-up, not of a test. */
function explained(file: string): MaybePromise<unknown> {
  const explain = (error: unknown): never => {
    const stack = (error as Error | undefined)?.stack;
    throw new UsageError(`${shortPath(file)} did not load.\n${stack ? userStack(stack) : messageOf(error)}`);
  };
  try {
    const exports = load(file);
    return exports instanceof Promise ? exports.catch(explain) : exports;
  } catch (error) {
    return explain(error);
  }
}

let runnersLoad: ((file: string) => unknown) | undefined;

/** From now on configs are loaded anew, by a runner that has modules of its own. Says whether that is a change. */
export function loadConfigsWith(loadModule: (file: string) => unknown): boolean {
  if (runnersLoad === loadModule) return false;
  runnersLoad = loadModule;
  configs.clear();
  return true;
}

function load(file: string): MaybePromise<unknown> {
  // Through `resolve`, since the runner's promise may be of another realm.
  if (runnersLoad) return Promise.resolve(runnersLoad(file));
  // Without `registerHooks`, what `require` loads as an ES module goes past the TypeScript loader.
  if ('registerHooks' in require('node:module') || formatOf(file) === 'commonjs') {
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
