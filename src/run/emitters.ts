// A pool connects when it is first used, so its sockets have the async context of that user, and not of its fixture.
// The error that it emits has to be traced by who emitted it.
import { errorMonitor, EventEmitter } from 'node:events';
import { types } from 'node:util';
import type { Instance } from './instance';

const { on, off, listenerCount } = EventEmitter.prototype;
const sources = new WeakMap<object, Instance>();

/** Notes each `error` event of an instance's value that nobody listens to, until the function given back is called. */
export function watchEmitters(instance: Instance): () => void {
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

/** The instance whose value emitted this error. */
export function emitterOf(error: unknown): Instance | undefined {
  return isObject(error) ? sources.get(error) : undefined;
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
