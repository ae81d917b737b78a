import { isA, UsageError, withCauses } from '../model/errors';
import { whenSettled } from '../platform/promises';
import { clearTimeout, now, setTimeout, timersAreFake } from '../platform/timers';
import type { Wait } from './task';

/** Whoever waits. While it does, `abandon` ends the wait with an error and leaves the user's code running. */
export interface Waiter {
  abandon: ((error: unknown) => void) | undefined;
}

export interface Deadline {
  readonly ms: number;
  /** A limit that the user did not ask for must not keep a process alive that has nothing else to do. */
  readonly stated: boolean;
  /** Called when it passes, and gives the error. */
  expire(): unknown;
  /** Is given what the promise rejects with after that, which often says what it was waiting for. */
  onLateError?(error: unknown): void;
}

/** How long work that nobody awaits any more may hold up a teardown. */
export const GRACE_MS = 3000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The promises of user code that the engine is waiting for. */
export class Waits {
  readonly #waiters = new Set<Waiter>();
  readonly #defaultLimit = new SharedTimer();
  /** Whether user code has ever been left running. It may then keep the process alive. */
  hasAbandoned = false;
  begun = 0;

  /** `accept` turns what the promise gives into the result. It is called even if that comes too late. */
  for(promise: PromiseLike<unknown>, waiter: Waiter, deadline?: Deadline, accept?: (value: unknown) => unknown): Wait {
    return (resume, fail) => {
      let waiting = true;
      let timeout: unknown;
      const stop = (): boolean => {
        if (!waiting) return false;
        waiting = false;
        if (timer) clearTimeout(timer);
        else this.#defaultLimit.remove(expire);
        waiter.abandon = undefined;
        return this.#waiters.delete(waiter);
      };
      const abandon = (error: unknown): void => {
        if (!stop()) return;
        this.hasAbandoned = true;
        // The caller may be the user's own code, which must unwind before any teardown runs.
        void whenSettled(undefined, () => fail(error));
      };
      const rejected = (error: unknown): void => {
        if (stop()) fail(error);
        else if (timeout && !withCauses(error).has(timeout)) deadline!.onLateError?.(error);
      };
      const fulfilled = (value: unknown): void => {
        try {
          value = accept ? accept(value) : value;
        } catch (error) {
          return rejected(error);
        }
        if (stop()) resume(value);
      };

      const expire = (): void => abandon((timeout = mentionFakeTimers(deadline!.expire())));
      const timed = deadline && deadline.ms <= LONGEST_TIMER_MS;
      const timer = timed && deadline.stated ? setTimeout(expire, deadline.ms) : undefined;
      if (timed && !timer) this.#defaultLimit.add(expire, deadline.ms);
      waiter.abandon = abandon;
      this.#waiters.add(waiter);
      this.begun++;
      try {
        void whenSettled(promise, fulfilled, rejected);
      } catch (error) {
        // A promise's `constructor` is the user's to define.
        abandon(error);
      }
    };
  }

  /** Ends every wait, and says whether there was one. */
  abandonAll(error: unknown): boolean {
    const waiters = [...this.#waiters];
    mentionFakeTimers(error);
    for (const waiter of waiters) waiter.abandon?.(error);
    return waiters.length > 0;
  }
}

/** A fake clock that nobody advances is a common reason why a wait never ends. */
function mentionFakeTimers(error: unknown): unknown {
  if (!timersAreFake() || !isA(error, UsageError)) return error;
  const { message } = error;
  error.message += '\nThe timers are fake, so none fires by itself. Advance them, or reset them before this runs.';
  error.stack = error.stack!.replace(message, () => error.message);
  return error;
}

/**
 * One timer for many callbacks that all have the same delay and are nearly always removed in time. A timer of its own
 * for each step of an async fixture would cost about as much as the step. It keeps no process alive.
 */
class SharedTimer {
  /** When each is due, the earliest first. */
  readonly #due = new Map<() => void, number>();
  #armed = false;

  add(callback: () => void, ms: number): void {
    this.#due.set(callback, now() + ms);
    if (!this.#armed) this.#arm(ms);
  }

  remove(callback: () => void): void {
    this.#due.delete(callback);
  }

  #arm(ms: number): void {
    this.#armed = true;
    setTimeout(() => this.#fire(), ms).unref();
  }

  #fire(): void {
    for (const [callback, due] of this.#due) {
      if (due > now()) return this.#arm(due - now());
      this.#due.delete(callback);
      callback();
    }
    this.#armed = false;
  }
}
