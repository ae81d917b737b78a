import { clearTimeout, setTimeout } from '../platform/timers';
import { SharedTimer } from './shared-timer';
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
        void Promise.resolve(error).then(fail, fail);
      };
      const rejected = (error: unknown): void => void (stop() && fail(error));
      const fulfilled = (value: unknown): void => {
        try {
          value = accept ? accept(value) : value;
        } catch (error) {
          return rejected(error);
        }
        if (stop()) resume(value);
      };

      const expire = (): void => abandon(deadline!.expire());
      const timed = deadline && deadline.ms <= LONGEST_TIMER_MS;
      const timer = timed && deadline.stated ? setTimeout(expire, deadline.ms) : undefined;
      if (timed && !timer) this.#defaultLimit.add(expire, deadline.ms);
      waiter.abandon = abandon;
      this.#waiters.add(waiter);
      this.begun++;
      void Promise.resolve(promise).then(fulfilled, rejected);
    };
  }

  /** Ends every wait, and says whether there was one. */
  abandonAll(error: unknown): boolean {
    const waiters = [...this.#waiters];
    for (const waiter of waiters) waiter.abandon?.(error);
    return waiters.length > 0;
  }
}

/** Waits for all of `work` to settle, but no longer than the grace. */
export function withinGrace(work: Iterable<PromiseLike<unknown>>): Promise<void> {
  return new Promise((done) => {
    const timer = setTimeout(done, GRACE_MS);
    void Promise.allSettled(work).then(() => {
      clearTimeout(timer);
      done();
    });
  });
}
