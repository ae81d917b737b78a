import { entryOf } from '../model/values';
import type { Lane, LaneEnd, TestEnd } from './records';

/**
 * Processes report at the same time, and node:test's reporters expect each outermost suite in one piece. So one lane's
 * tests go through until it leaves its suite, while those of the others wait.
 */
export class WholeSuites {
  readonly #waiting = new Map<Lane, (TestEnd | LaneEnd)[]>();
  /** A test of the suite that is going through. */
  #current: TestEnd | undefined;

  constructor(private readonly send: (test: TestEnd) => void) {}

  add(record: TestEnd | LaneEnd): void {
    entryOf(this.#waiting, record.lane, () => []).push(record);
    for (let lane; (lane = this.#current?.lane ?? this.#waiting.keys().next().value) !== undefined;) {
      const queue = this.#waiting.get(lane);
      if (!queue) return;
      if (this.#current && !isInSuiteOf(this.#current, queue[0]!)) {
        this.#current = undefined;
        // To the back, so that every lane gets its turn.
        this.#waiting.delete(lane);
        this.#waiting.set(lane, queue);
        continue;
      }
      const next = queue.shift()!;
      if (queue.length === 0) this.#waiting.delete(lane);
      if (next.type === 'lane-end') continue;
      this.#current = next.suites.length > 0 ? next : undefined;
      this.send(next);
    }
  }

  /** Lets through all that is waiting. */
  end(): void {
    while (this.#current) this.add({ type: 'lane-end', lane: this.#current.lane });
  }
}

/** A test that has subtests counts as their suite. */
function isInSuiteOf({ file, suites }: TestEnd, next: TestEnd | LaneEnd): boolean {
  return next.type === 'test-end' && next.file === file && (next.suites[0] ?? next.name) === suites[0];
}
