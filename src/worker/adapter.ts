import type { Location } from '../model/location';
import type { MaybePromise } from '../model/values';
import type { RunnerTest } from '../run/environment';

/**
 * What a runner does with a session, in this order: `prepare` and load each file, `plan`, `guard`, run, `close`.
 *
 * @example
 * await session.prepare(file);
 * await import(file);
 * for (const group of await session.plan([file])) register(group);
 */
export interface Adaptable {
  /** Call it before a test file loads. It runs the `setup` of that file's config, if this process has not yet. */
  prepare(file: string): Promise<void>;
  /** The cases of the suites that these loaded test files declare. Without files, of all that are not yet planned. */
  plan(files?: readonly string[]): Promise<Group[]>;
  /**
   * Until `close`, an uncaught error or `process.exit()` fails its test, and a signal tears everything down and ends
   * the process. Call it once the runner has added its own listeners to `process`.
   */
  guard(): void;
  /** Tears everything down. It rejects if a teardown failed, or anything else that fails a run and no test. */
  close(): Promise<void>;
  /** Whether code that timed out was left running. It may keep the process alive after `close`. */
  readonly hasAbandoned: boolean;
}

/**
 * How to open a session.
 *
 * @example
 * openSession({ runsSuites: true, loadModule: (file) => runner.import(file) });
 */
export interface SessionSetup {
  /** For a runner, which says so before it loads a test file. Otherwise node:test runs the suites. */
  readonly runsSuites?: boolean;
  /**
   * For a runner that has a module system of its own: loads a config, so that it shares its imports with the tests.
   * Configs are loaded anew whenever this is another function than the last time.
   */
  readonly loadModule?: (file: string) => unknown;
}

/**
 * One run of a runner that has worker processes, as the process that starts them sees it.
 *
 * @example
 * const run = openRun();
 * run.guard();
 * await runWorkers().finally(() => run.close());
 */
export interface Run {
  /** Until `close`, a signal stops the processes that `fork` starts, waits for them, closes the run and exits. */
  guard(): void;
  /** Tears the session fixtures down. It rejects if that failed. */
  close(): Promise<void>;
}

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
  /** Its `@timeout` or the default one, which the engine enforces. The runner should then set no limit of its own. */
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
