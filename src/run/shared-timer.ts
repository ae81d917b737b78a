import { now, setTimeout } from '../platform/timers';

/**
 * One timer for many callbacks that all have the same delay and are nearly always removed in time. A timer of its own
 * for each step of an async fixture would cost about as much as the step. It keeps no process alive.
 */
export class SharedTimer {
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
