// Tracing an error that nothing caught back to the test or fixture that caused it.
import { AsyncLocalStorage } from 'node:async_hooks';
import { errorMonitor, EventEmitter } from 'node:events';
import { types } from 'node:util';
import { Attempt } from './attempt';
import { isInstance, type Instance } from './instance';
import type { Store } from './store';

/** Runs a function inside the async context that `request.enter` has captured. */
export type AsyncContext = <T>(run: () => T) => T;

const { on, off, listenerCount } = EventEmitter.prototype;
const origins = new AsyncLocalStorage<Attempt | Instance>();

/** Calls the user's code so that whatever it starts can be traced back to `origin`, should that throw later. */
export function callAs<T>(origin: Attempt | Instance, context: AsyncContext | undefined, call: () => T): T {
  return context ? context(() => origins.run(origin, call)) : origins.run(origin, call);
}

/** The test or the fixture that started the code which is running now. */
export function currentOrigin(): Attempt | Instance | undefined {
  return origins.getStore();
}

/** Finds who is to fail for an error that nothing caught. When no test is, the run fails. */
export function blameStray(error: unknown, running: readonly Attempt[], store: Store): void {
  const origin = store.emitted.get(error as object) ?? currentOrigin();
  const instance = isInstance(origin) ? origin : undefined;
  if (instance?.state === 'starting' && instance.abandon) return instance.abandon(error);
  if (instance?.state === 'closing') {
    instance.stray = { error };
    return store.teardown.fail(instance, error);
  }

  // What a wide fixture started serves whichever tests are running.
  const own = origin instanceof Attempt ? origin : instance?.lifetime.attempt;
  const victims = own ? running.filter((attempt) => attempt === own) : running;
  for (const attempt of victims) attempt.cutShort(error, instance?.info);
  if (victims.length) return;
  const afterCase = instance ? undefined : own && `${own.testCase.suiteName}.${own.testCase.name}`;
  store.emit({ type: 'failure', failure: { phase: 'body', error, fixture: instance?.info, afterCase } });
}

/**
 * Notes each `error` event of an instance's value that nobody listens to, until the result is called. A pool connects
 * when it is first used, so its sockets have the async context of that user, and not of its fixture.
 */
export function watchEmitters(instance: Instance, sources: Store['emitted']): () => void {
  const stops = partsOf(instance.value)
    .filter(isEmitter)
    .map((emitter) => {
      const note = (error: unknown): void => {
        // A fixture that only hands the emitter on hears of it second.
        if (isObject(error) && !sources.has(error) && !listenerCount.call(emitter, 'error'))
          sources.set(error, instance);
      };
      on.call(emitter, errorMonitor, note);
      return () => off.call(emitter, errorMonitor, note);
    });
  return () => stops.forEach((stop) => stop());
}

/** The value, or what a record such as `{ pool, url }` holds. None of the user's getters or traps run. */
function partsOf(value: unknown): unknown[] {
  if (!isObject(value) || types.isProxy(value) || Object.getPrototypeOf(value) !== Object.prototype) return [value];
  return Object.keys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)!.value);
}

function isEmitter(value: unknown): value is EventEmitter {
  return !types.isProxy(value) && value instanceof EventEmitter && Object.isExtensible(value);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
