import type { Location } from '../model/location';
import type { MaybePromise } from '../model/values';
import type { RunnerTest } from '../run/environment';

/**
 * Cases of one suite that run one after another: a runner's `describe`. A suite that regrouping has left and come
 * back to is several groups.
 *
 * @example
 * for (const group of await session.plan()) describe(group.name, () => { … after(() => group.end()); });
 */
export interface Group {
  readonly name: string;
  readonly file: string;
  /** How many of its entries may run at a time. */
  readonly concurrency: number;
  readonly entries: readonly Entry[];
  locate(): Location;
  /** Call it after the entries: it ends the scopes that the next group does not share. Throws what fails the run. */
  end(): MaybePromise<void>;
}

/**
 * One case: a runner's `it`. Run entries in their order. Any may be left out, since each runs its own prerequisites.
 *
 * @example
 * it(entry.name, async (t) => { const { error } = await entry.run({ context: t }); if (error) throw error; });
 */
export interface Entry {
  /** `places[memory]` */
  readonly name: string;
  /** Its `@timeout`, which the engine enforces. The runner should then set no limit of its own. */
  readonly timeout: number | undefined;
  /** Set when a mark says so beforehand, for runners that must know when they register a test. */
  readonly marked: 'skipped' | 'todo' | undefined;
  locate(): Location;
  /** Sets up, runs and tears down. It never throws, and makes no promise unless the user's code does. */
  run(test?: RunnerTest): MaybePromise<Report>;
}

/**
 * How a case has ended.
 *
 * @example
 * if (report.status === 'skipped') t.skip(report.reason);
 */
export interface Report {
  readonly status: 'passed' | 'failed' | 'skipped' | 'todo';
  /** When it failed: everything that went wrong, as one error. */
  readonly error?: Error;
  /** Why it was skipped, or is todo. */
  readonly reason?: string;
  /** Lines to show beside the test. */
  readonly notes: readonly string[];
}
