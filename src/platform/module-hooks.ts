// Hooks for `import`. From Node 22.15 and 23.5 they run in this thread, through `module.registerHooks`, whose first
// releases have faults that are evened out here. Before that they need `module.register` and a thread of their own.
import { existsSync, readFileSync } from 'node:fs';
import { register, registerHooks, type LoadFnOutput, type LoadHookSync, type ResolveHookSync } from 'node:module';
import { isRunnerParent, nodeFlags } from './node-flags';
import { withRealFs } from './real-fs';

/** Only with these are the imports of a required ES module hooked. */
export const hasSyncHooks = typeof registerHooks === 'function';

export interface ImportHooks {
  readonly resolve: ResolveHookSync;
  readonly load: LoadHookSync;
}

/** Registers `hooks`, which never see a `require`, or where Node cannot, the module at `threadHooks` with `data`. */
export function hookImport(hooks: ImportHooks, threadHooks: URL, data?: unknown): void {
  if (hasSyncHooks) {
    if (hasSyncHooksInHooksThread() || !isHooksThread()) registerHooks(forImportOnly(hooks));
    return;
  }
  // The thread takes long to start, and all that the runner's parent imports is a reporter.
  const isNeeded = !isRunnerParent() || /\.[cm]?ts\b/.test(nodeFlags());
  hasHooksThread = isNeeded && !isHooksThread();
  if (hasHooksThread) register(threadHooks, { data });
}

let hasHooksThread = false;

/** Where our hooks have a thread of their own, calls the `initialize` of a module in it, and waits for that. */
export function tellHooksThread(module: URL, data: unknown): void {
  if (hasHooksThread) register(module, { data });
}

/** The thread of `module.register` runs the preloads too. */
function isHooksThread(): boolean {
  const { isMainThread, parentPort } = require('node:worker_threads') as typeof import('node:worker_threads');
  return !isMainThread && parentPort === null;
}

/** In earlier releases any synchronous hook there fails each import, and nothing short of that failure tells. */
function hasSyncHooksInHooksThread(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return major >= 26 || (major === 24 && minor >= 16);
}

function forImportOnly({ resolve, load }: ImportHooks): ImportHooks {
  // A Set in the first releases, and an array since.
  const isRequire = (conditions: Iterable<string> = []): boolean => [...conditions].includes('require');
  return {
    resolve(specifier, context, next) {
      if (!specifier.startsWith('node:'))
        return isRequire(context.conditions) ? next(specifier, context) : resolve(specifier, context, next);
      // Up to 22.17 and 24.3, `require('node:test')` resolves to "test", which Node then refuses to load.
      const resolved = next(specifier, context);
      return resolved.url === specifier.slice('node:'.length) ? { ...resolved, url: specifier } : resolved;
    },
    load(url, context, next) {
      if (isRequire(context.conditions)) return next(url, context);
      return load(url, context, (...args) => withRealRequire(args[0], () => next(...args)));
    },
  };
}

/**
 * Imported CommonJS that comes with its source runs without `require.cache` and `require.extensions`. The first
 * releases supply the source as soon as there is any load hook, and so does Yarn's hook on some later ones. The first
 * also refuse the null source by which the thread of `module.register` asks for the real `require`. The private format
 * `commonjs-sync` avoids both.
 */
function withRealRequire(url: string, load: () => LoadFnOutput): LoadFnOutput {
  const read = (): Buffer => withRealFs(() => readFileSync(new URL(url)));
  let loaded: LoadFnOutput & { shouldBeReloadedByCJSLoader?: boolean };
  try {
    loaded = load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_INVALID_RETURN_PROPERTY_VALUE' || !/"source".* got (null|undefined)/.test(message)) throw error;
    return { format: 'commonjs-sync', source: read(), shortCircuit: true };
  }
  const { format, source, shouldBeReloadedByCJSLoader } = loaded;
  if (format !== 'commonjs' || !source || shouldBeReloadedByCJSLoader || !url.startsWith('file:')) return loaded;
  const isUnchanged = withRealFs(() => existsSync(new URL(url))) && read().equals(Buffer.from(source as Uint8Array));
  return isUnchanged ? { ...loaded, format: 'commonjs-sync' } : loaded;
}
