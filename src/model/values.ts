import { NativePromise, whenSettled } from '../platform/promises';

export type MaybePromise<T> = T | Promise<T>;

export type Class<Instance = object> = abstract new (...args: never[]) => Instance;

export type AnyFunction = (...args: never[]) => unknown;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return value instanceof NativePromise || typeof (value as { then?: unknown } | null | undefined)?.then === 'function';
}

/** `then` for what may not be a promise: no promise is made where none was given. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? whenSettled(value as Promise<T>, next) : next(value);
}

/** `entryOf` for what may have to be awaited. Once it is known, later callers need not wait. */
export function settledEntryOf<K, V>(
  map: Map<K, MaybePromise<V>>,
  key: K,
  make: () => MaybePromise<V>,
): MaybePromise<V> {
  const keep = (known: V): V => {
    map.set(key, known);
    return known;
  };
  return entryOf(map, key, () => andThen(make(), keep));
}

/** The entry of `key`, made first if there is none. */
export function entryOf<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => NoInfer<V>,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** Of any realm: under Jest, Node's own objects end in another `Object.prototype` than the test's. */
export function isObjectPrototype(value: object): boolean {
  return Object.getPrototypeOf(value) === null && Object.hasOwn(value, 'isPrototypeOf');
}
