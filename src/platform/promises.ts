// A test may mock `Promise.resolve` or `then`, or replace the global, while the engine is waiting for it. So the engine
// uses only what is taken here, at import.
import { clearTimeout, setTimeout } from './timers';

/** The class of what an async function returns, whatever the global is. */
export const NativePromise = (async () => {})().constructor as PromiseConstructor;

const { apply } = Reflect;
const { then } = NativePromise.prototype;

/** `Promise.resolve` */
export const toPromise = NativePromise.resolve.bind(NativePromise);

/** `Promise.resolve(value).then(fulfilled, rejected)` */
export function whenSettled<T, U = T>(
  value: T | PromiseLike<T>,
  fulfilled?: (value: T) => U | PromiseLike<U>,
  rejected?: (error: unknown) => U | PromiseLike<U>,
): Promise<U> {
  return apply(then, toPromise(value), [fulfilled, rejected]) as Promise<U>;
}

/** Resolves when each has settled. `Promise.allSettled` would call a mock of `resolve` or `then`. */
export async function allSettled(work: Iterable<PromiseLike<unknown>>): Promise<void> {
  const ends = Array.from(work, (promise) => whenSettled(promise, undefined, () => {}));
  for (const end of ends) await end;
}

/** Waits for all of `work` to settle, but no longer than `ms`. */
export function within(ms: number, work: Iterable<PromiseLike<unknown>>): Promise<void> {
  return new NativePromise((done) => {
    const timer = setTimeout(done, ms);
    void whenSettled(allSettled(work), () => done(clearTimeout(timer)));
  });
}
