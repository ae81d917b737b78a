// The hooks that `module.register` runs in a thread of their own, where `module.registerHooks` is missing.
import { createRequire, type InitializeHook, type LoadHook, type ResolveHook } from 'node:module';

// Importing CommonJS would start Node's lexer for named exports, which takes longer than all the rest.
const require = createRequire(import.meta.url);
const steps = require('./import-hooks.js') as typeof import('./import-hooks.js');

// The hooks of `mock.module` run here too, and find their files with `require.resolve`.
(require('./install.js') as typeof import('./install.js')).installLoader();

/** This thread does not see the command's flags. */
export const initialize: InitializeHook<boolean> = (forDebugger) => {
  (require('./compile.js') as typeof import('./compile.js')).compiling.forDebugger = forDebugger;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  try {
    return steps.finished(specifier, await next(steps.redirect(specifier, parentURL), context), context);
  } catch (error) {
    return next(steps.sourceOfMissing(error), context);
  }
};

export const load: LoadHook = async (url, context, next) => {
  const format = steps.formatIfMarked(url);
  const theirs = format && (await next(url, { ...context, format }));
  return (
    steps.replacement(url, theirs) ?? steps.loadCompiled(url) ?? steps.withPackageBuilt(url, await next(url, context))
  );
};
