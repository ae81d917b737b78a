import { isThenable, type MaybePromise } from '../model/values';
import { NativePromise, whenSettled } from '../platform/promises';

/** Something to wait for. It calls one of the two back, once, and never before it has returned. */
export type Wait = (resume: (value: unknown) => void, fail: (error: unknown) => void) => void;

/**
 * Work that may have to wait, written as a generator: `yield*` stands where `await` would. node:test tracks every
 * promise, which makes promises the main cost of a test, and a task that never waits makes none.
 */
export type Task<T = void> = Generator<Wait, T, unknown>;

/** Runs a task. The result is a promise only if it had to wait. */
export function perform<T>(task: Task<T>): MaybePromise<T> {
  const first = task.next();
  if (first.done) return first.value;
  return new NativePromise<T>((resolve, reject) => {
    const advance = (how: 'next' | 'throw', value: unknown): void => {
      try {
        const step = task[how](value);
        if (step.done) resolve(step.value);
        else step.value(resume, fail);
      } catch (error) {
        reject(error);
      }
    };
    const resume = (value: unknown): void => advance('next', value);
    const fail = (error: unknown): void => advance('throw', error);
    first.value(resume, fail);
  });
}

/** `await`, inside a task. */
export function* awaited<T>(value: MaybePromise<T>): Task<T> {
  return isThenable(value) ? ((yield (resume, fail) => void whenSettled(value, resume, fail)) as T) : value;
}

/** Lets tasks wait until something that they watch has changed. */
export class Changes {
  #next: Promise<void> | undefined;
  #announce: (() => void) | undefined;

  *until(holds: () => boolean): Task {
    while (!holds()) yield* awaited((this.#next ??= new NativePromise((announce) => (this.#announce = announce))));
  }

  announce(): void {
    this.#announce?.();
    this.#next = this.#announce = undefined;
  }
}
