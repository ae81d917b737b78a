// Declares cases to node:test, and runs each as one of its tests.
import { after, describe, it, type TestContext } from 'node:test';
import { IN_SOURCE } from '../../declare/call-site';
import { SubtestFailure } from '../../model/errors';
import type { Location } from '../../model/location';
import type { Outcome } from '../../model/request';
import { caller } from '../../model/stack';
import { andThen, type MaybePromise } from '../../model/values';
import { lazy } from '../../platform/lazy';
import { nodeFlags, rerunsFailures } from '../../platform/node-flags';
import type { AttemptContext } from '../../platform/node-test/attempt-context';
import type { OwnAttemptInfo, RunnerTest } from '../../run/environment';
import type { Entry, Group, Report } from '../../worker/adapter';
import { hasOnly } from '../../worker/entries';
import type { CallAt } from './locations';

const attemptContexts = lazy(
  () =>
    require('../../platform/node-test/attempt-context') as typeof import('../../platform/node-test/attempt-context'),
);

export interface Registering {
  /** Makes node:test believe that `describe` or `it` was called from the user's line. */
  readonly callAt: CallAt;
  /** Is given what a group's `end` throws. A throwing `after` hook does not fail the run on every Node. */
  failRun(error: Error): void;
}

export function registerGroups(groups: readonly Group[], { callAt, failRun }: Registering): void {
  // The plan holds only what `@only` has left, and `--test-only` would leave that out too.
  const isFocused = /--test-only\b/.test(nodeFlags()) && groups.some(({ entries }) => entries.some(hasOnly));
  const options = isFocused ? { only: true } : {};
  for (const group of groups) {
    const body = (): void => {
      for (const entry of group.entries) {
        callAt(entry, it, entry.name, entry.timeout ? { ...options, timeout: Infinity } : options, (t: TestContext) =>
          runEntry(entry, t),
        );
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
    callAt(group, describe, group.name, { ...options, concurrency: group.concurrency }, body);
  }
}

export function runEntry(entry: Pick<Entry, 'run'>, t: TestContext): MaybePromise<void> {
  const test = new RunningTest(t);
  return andThen(entry.run(test), (report) => test.tell(report));
}

function placeOfSubtest(): Location | undefined {
  const place = caller();
  return place && Object.assign(place, { [IN_SOURCE]: true });
}

class RunningTest implements RunnerTest {
  readonly #t: TestContext;
  #attempt: OwnAttemptInfo | undefined;
  /** Made when the attempt first asks for `t`, as most never do. */
  #current: AttemptContext | undefined;
  #earlier: AttemptContext[] | undefined;

  constructor(t: TestContext) {
    this.#t = t;
  }

  get signal(): AbortSignal {
    return this.#t.signal;
  }

  get context(): TestContext {
    this.#current ??= new (attemptContexts().AttemptContext)(this.#t, placeOfSubtest, this.#attempt?.pulledIn);
    if (this.#attempt?.mayFail) this.#current.holdReports();
    return this.#current.t;
  }

  beginAttempt(attempt: OwnAttemptInfo): void {
    const previous = this.#current;
    [this.#attempt, this.#current] = [attempt, undefined];
    if (!previous) return;
    (this.#earlier ??= []).unshift(previous);
    if (!attempt.isRetry) return;
    previous.excuse('its test was retried');
    previous.rewindSnapshots();
  }

  skipReason(): string | undefined {
    return this.#current?.skipReason;
  }

  todoReason(): string | undefined {
    return this.#current?.todoReason;
  }

  subtests(): Promise<void> | undefined {
    return this.#current?.settle((subtest, thrown) => new SubtestFailure(subtest, thrown));
  }

  endAttempt(outcome: Outcome): Iterable<() => unknown> | undefined {
    if (outcome.status === 'skipped') this.#current?.excuse('its test is expected to fail, or was skipped');
    return this.#current?.end(outcome.status === 'failed' ? outcome : undefined);
  }

  tell({ status, error, reason, notes }: Report): void {
    const t = this.#t;
    this.#current?.close();
    this.#earlier?.forEach((context) => context.close());
    for (const note of notes) t.diagnostic(note);
    if (error) throw error;
    if (rerunsFailures && status !== 'passed') attemptContexts().keepForRerun(t);
    if (status === 'skipped') t.skip(reason || undefined);
    else if (status === 'todo') t.todo(reason || undefined);
  }
}
