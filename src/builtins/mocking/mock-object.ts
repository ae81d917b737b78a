import { show } from '../../model/errors';
import { isObjectPrototype, type Class } from '../../model/values';
import { lookUp } from '../patching/property';
import { wrongCall } from '../refusals';
import type { Recorder } from './recorder';

export function mockObject(recorder: Recorder, type: Class): object {
  if (typeof type !== 'function' || !type.prototype) {
    throw wrongCall(
      `mock.object needs a class, and was given ${show(type)}.`,
      'For an object that exists already, use mock.method.',
    );
  }
  const instance = Object.create(type.prototype) as object;
  for (const key of methodNames(instance)) {
    const value = recorder.fn(String(key), [lookUp(instance, key)!.value, function () {}]);
    Object.defineProperty(instance, key, { value, writable: true, configurable: true });
  }
  return instance;
}

/** Own and inherited methods, without those that every object has. */
export function methodNames(target: object): (string | symbol)[] {
  const keys = new Set<string | symbol>();
  for (let holder = target; holder && !isObjectPrototype(holder); holder = Object.getPrototypeOf(holder)) {
    for (const key of Reflect.ownKeys(holder)) keys.add(key);
  }
  return [...keys].filter((key) => key !== 'constructor' && typeof lookUp(target, key)?.value === 'function');
}
