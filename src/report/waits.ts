import type { Blocker } from '../model/lock';
import { now } from '../platform/timers';
import type { TestEnd } from './records';

/** The waits of one case for its locks. */
export class LockWaits {
  readonly all: (Blocker & { from: number; to: number })[] = [];
  /** What holds the case up now. */
  blocker: Blocker | undefined;

  /** Takes in a `wait` event. */
  note(blocker: Blocker | undefined): void {
    const at = now();
    if (this.blocker) this.all.at(-1)!.to = at;
    if (blocker) this.all.push({ ...blocker, from: at, to: at });
    this.blocker = blocker;
  }
}

export function timeWaited({ waits = [] }: TestEnd): number {
  return waits.reduce((sum, { from, to }) => sum + to - from, 0);
}
