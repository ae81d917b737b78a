// The adapter for node:test.
import { after, describe, it, type TestContext } from 'node:test';
import { andThen, type MaybePromise } from '../model/values';
import type { RunnerTest } from '../run/environment';
import type { Entry, Group, Report } from './adapter';
import type { CallAt } from './node-locations';

export interface Registering {
  run(entry: Entry, t: TestContext): MaybePromise<void>;
  /** Makes node:test believe that `describe` or `it` was called from the user's line. */
  readonly callAt: CallAt;
  /** Is given what a group's `end` throws. A throwing `after` hook does not fail the run on every Node. */
  failRun(error: Error): void;
}

export function registerGroups(groups: readonly Group[], { callAt, run, failRun }: Registering): void {
  for (const group of groups) {
    const body = (): void => {
      for (const entry of group.entries) {
        callAt(entry, it, entry.name, entry.timeout ? { timeout: Infinity } : {}, (t: TestContext) => run(entry, t));
      }
      after(
        () => {
          try {
            return group.end()?.catch(failRun);
          } catch (error) {
            return failRun(error as Error);
          }
        },
        { timeout: Infinity },
      );
    };
    callAt(group, describe, group.name, { concurrency: group.concurrency }, body);
  }
}

export function runEntry(entry: Pick<Entry, 'run'>, t: TestContext): MaybePromise<void> {
  return andThen(entry.run(new NodeTest(t)), (report) => tell(t, report));
}

function tell(t: TestContext, { status, error, reason, notes }: Report): void {
  for (const note of notes) t.diagnostic(note);
  if (error) throw error;
  if (status === 'skipped') Object.getPrototypeOf(t).skip.call(t, reason || undefined);
  else if (status === 'todo') t.todo(reason || undefined);
}

class NodeTest implements RunnerTest {
  readonly #t: TestContext;
  #skipped: string | undefined;

  constructor(t: TestContext) {
    this.#t = t;
  }

  get signal(): AbortSignal {
    return this.#t.signal;
  }

  /** A skip is held back until the end, since node:test would hide a teardown's error behind it. */
  get context(): TestContext {
    return Object.assign(this.#t, { skip: (reason = '') => void (this.#skipped ??= reason) });
  }

  skipReason(): string | undefined {
    return this.#skipped;
  }
}
