// The hooks that `module.register` runs in a thread of their own, where `module.registerHooks` is missing.
import { createRequire, type LoadHook, type ResolveHook } from 'node:module';

// Importing CommonJS would start Node's lexer for named exports, which takes longer than all the rest.
const steps = createRequire(import.meta.url)('./import-hooks.js') as typeof import('./import-hooks.js');

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  try {
    return steps.withJsonType(await next(steps.redirect(specifier, parentURL), context), parentURL);
  } catch (error) {
    return next(steps.sourceOfMissing(error), context);
  }
};

export const load: LoadHook = (url, context, next) => steps.loadCompiled(url) ?? next(url, context);
