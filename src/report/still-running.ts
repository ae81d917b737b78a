import { instanceName, scopeAndPlace } from '../model/failure';
import { clearTimeout, now, setTimeout } from '../platform/timers';
import type { FixtureRecord, Message } from './records';

const FIRST_NOTICE_MS = 15_000;
const CHECK_MS = 500;

interface Activity {
  readonly describe: () => string;
  readonly since: number;
  /** How long it has to have taken for its next notice. */
  noticeAt: number;
}

/**
 * Names whatever has taken 15 s, and again each time that doubles. Anything that can hold up a run may be watched.
 * All share one timer, which keeps no process alive, so a quick one costs only its entry in a map.
 */
export class StillRunning {
  readonly #activities = new Map<unknown, Activity>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly send: (notice: Message) => void) {}

  /** `describe` is called for each notice, so it can say how things stand by then. */
  begin(key: unknown, describe: () => string): void {
    this.#activities.set(key, { describe, since: now(), noticeAt: FIRST_NOTICE_MS });
    this.#timer ??= this.#checkSoon();
  }

  end(key: unknown): void {
    this.#activities.delete(key);
  }

  endAll(): void {
    this.#activities.clear();
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Sends the notices that are due. */
  check(at = now()): void {
    // The latest first: it is what the others wait for.
    for (const activity of [...this.#activities.values()].reverse()) {
      if (at - activity.since < activity.noticeAt) continue;
      while (at - activity.since >= activity.noticeAt) activity.noticeAt *= 2;
      this.send({ type: 'note', text: `still running after ${activity.noticeAt / 2000} s: ${activity.describe()}` });
    }
  }

  #checkSoon(): NodeJS.Timeout {
    return setTimeout(() => {
      this.check();
      this.#timer = this.#activities.size > 0 ? this.#checkSoon() : undefined;
    }, CHECK_MS).unref();
  }
}

/** `set-up of store[memory] (module scope, test/fixtures.ts:12)` */
export function describeStep(step: 'setup-start' | 'teardown-start', fixture: FixtureRecord): string {
  return `${step === 'setup-start' ? 'set-up' : 'teardown'} of ${instanceName(fixture)} (${scopeAndPlace(fixture)})`;
}
