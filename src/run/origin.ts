import { AsyncLocalStorage } from 'node:async_hooks';
import type { Attempt } from './attempt';
import type { Instance } from './instance';

/** Runs a function inside the async context that `request.enter` has captured. */
export type Context = <T>(run: () => T) => T;

const origins = new AsyncLocalStorage<Attempt | Instance>();

/** Calls the user's code so that whatever it starts can be traced back to `origin`, should that throw later. */
export function callAs<T>(origin: Attempt | Instance, context: Context | undefined, call: () => T): T {
  return context ? context(() => origins.run(origin, call)) : origins.run(origin, call);
}

/** The test or the fixture that started the code which is running now. */
export function currentOrigin(): Attempt | Instance | undefined {
  return origins.getStore();
}
