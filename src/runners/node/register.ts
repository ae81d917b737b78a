// The adapter for node:test.
import { after, describe, it, type TestContext } from 'node:test';
import { andThen, type MaybePromise } from '../../model/values';
import type { RunnerTest } from '../../run/environment';
import type { Entry, Group, Report } from '../../worker/adapter';
import type { CallAt } from './locations';
import { Subtests } from './subtests';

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
  const test = new NodeTest(t);
  return andThen(entry.run(test), (report) => test.tell(report));
}

class NodeTest implements RunnerTest {
  readonly #t: TestContext;
  #watched = false;
  #skipped: string | undefined;
  #todo: string | undefined;
  #subtests: Subtests | undefined;

  constructor(t: TestContext) {
    this.#t = t;
  }

  get signal(): AbortSignal {
    return this.#t.signal;
  }

  get context(): TestContext {
    if (!this.#watched) this.#watch();
    return this.#t;
  }

  skipReason(): string | undefined {
    return this.#skipped;
  }

  todoReason(): string | undefined {
    return this.#todo;
  }

  subtests(): Promise<void> | undefined {
    return this.#subtests?.ended();
  }

  tell({ status, error, reason, notes }: Report): void {
    const t = this.#t;
    for (const note of notes) t.diagnostic(note);
    if (error) throw error;
    if (status === 'skipped') Object.getPrototypeOf(t).skip.call(t, reason || undefined);
    else if (status === 'todo') Object.getPrototypeOf(t).todo.call(t, reason || undefined);
  }

  #watch(): void {
    this.#watched = true;
    const t = this.#t;
    // These two are held back until the end, since node:test would hide a teardown's error behind them.
    t.skip = (reason = '') => void (this.#skipped ??= reason);
    t.todo = (reason = '') => void (this.#todo ??= reason);
    const start = t.test.bind(t);
    t.test = ((...args: unknown[]) => (this.#subtests ??= new Subtests()).start(start, args)) as TestContext['test'];
  }
}
