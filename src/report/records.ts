// What crosses from a test process to the reporting process. Every record is plain data, and a field that is
// missing means "none", so that the record of a passing test stays small. Times are those of platform/timers `now()`.
import type { CaseResult, Failure } from '../model/events';
import type { Evidence } from '../model/evidence';
import type { Location } from '../model/location';
import type { Blocker } from '../model/lock';
import type { Scope } from '../model/scope';

/** The process that something happened in, as people read it: `main`, `worker 1`, `host`, or a file's path. */
export type Lane = string;

/** The lane of the command's own process. A report whose tests all run there does not name lanes. */
export const MAIN_LANE: Lane = 'main';

export type Status = CaseResult['status'];

/** Something thrown, as text. */
export interface ErrorRecord {
  /** Missing when what was thrown is not an error. */
  readonly name?: string;
  readonly message: string;
  readonly code?: string;
  /** Set for a `UsageError`, whose message says all. */
  readonly isOurs?: boolean;
  /** What else it carries, each as one line: `table: 'orders'`. */
  readonly properties?: readonly string[];
  /** The lines of the stack that are the user's: `at Orders.places (/project/test/orders.test.ts:21:5)`. */
  readonly frames: readonly string[];
  /** The two sides of a failed comparison, printed to be compared line by line. */
  readonly compared?: { readonly actual: string; readonly expected: string };
  readonly cause?: ErrorRecord;
  /** What an `AggregateError` or a `SuppressedError` holds. */
  readonly errors?: readonly ErrorRecord[];
}

export interface FixtureRecord {
  readonly name: string;
  readonly scope: Scope;
  readonly paramId?: string;
  readonly location?: Location;
}

export interface FailureRecord extends Omit<Failure, 'error' | 'fixture'> {
  readonly error: ErrorRecord;
  readonly fixture?: FixtureRecord;
}

/** A case of ours, or a plain node:test test. */
export interface TestIdentity {
  /** What selects it on the command line: `test/orders.test.ts::Orders::places[memory]`. */
  readonly id: string;
  /** An absolute path. */
  readonly file: string;
  /** The suites around it, outermost first. For a subtest, the tests around it too. */
  readonly suites: readonly string[];
  readonly name: string;
}

export interface TestStart extends TestIdentity {
  readonly type: 'test-start';
  readonly lane: Lane;
  readonly at: number;
  /** Set when `startLocations` are needed. */
  readonly location?: Location;
}

/** Its fixtures are up. Made only when a reporter needs `instances`. */
export interface BodyStart extends Omit<TestStart, 'type' | 'location'> {
  readonly type: 'body-start';
}

/** It stands alone: no `test-start` need come before it. A subtest ends before the test around it. */
export interface TestEnd extends TestIdentity, Evidence {
  readonly type: 'test-end';
  readonly lane: Lane;
  readonly at: number;
  readonly status: Status;
  /** From its start to `at`, with the set-ups and teardowns that it waited for. */
  readonly duration: number;
  /** The body alone, where that is known. */
  readonly bodyDuration?: number;
  /** Set when it waited for locks: what held it up, and when. Its `duration` includes that. */
  readonly waits?: readonly (Blocker & { readonly from: number; readonly to: number })[];
  /** Set for a test that `planned` did not count: a plain node:test test, or a subtest. */
  readonly unplanned?: boolean;
  /** Why it was skipped, or was expected to fail. */
  readonly reason?: string;
  readonly notes?: readonly string[];
  /** Set when it was retried. One that passed then is flaky. */
  readonly attempts?: number;
  readonly failures?: readonly FailureRecord[];
  /** Set when it failed, or when a reporter needs `locations`. */
  readonly location?: Location;
  /** Set when it failed: each param as one line of text. */
  readonly params?: Readonly<Record<string, string>>;
  /** Set when it failed: the fixtures that were up, in the order of their set-up. */
  readonly fixtures?: readonly FixtureRecord[];
  /** What it wrote to stdout and stderr. Set when it failed, or when a reporter needs `output`. */
  readonly output?: string;
}

/** A moment in the life of an instance. Made only when a reporter needs `instances`. */
export interface InstanceRecord {
  readonly type: 'setup-start' | 'setup-end' | 'teardown-start' | 'teardown-end';
  readonly lane: Lane;
  readonly at: number;
  /** Unique within the lane's process. */
  readonly instance: number;
  readonly fixture: FixtureRecord;
  readonly failed?: boolean;
}

/** Fails the run and no test: the teardown of a wide fixture, a file that does not load, a worker that died. */
export interface RunFailure {
  readonly type: 'failure';
  readonly failure: FailureRecord;
  /** The test file that it concerns, if any: an absolute path. */
  readonly file?: string;
}

/** How many tests are going to run. Several of these add up, so each process may send its own. */
export interface PlanRecord {
  readonly type: 'planned';
  readonly tests: number;
  readonly deselected?: number;
  /** How many more of these are to come. Until none is, the percentage is an estimate. */
  readonly awaited?: number;
}

/** What filters have left out of a file's plain tests and late suites. A process that takes over may say it again. */
export interface Deselected {
  readonly type: 'deselected';
  readonly file: string;
  readonly tests: number;
}

/** `output` is shown at once, as it is: what the host wrote, or under `-s` what a test did. */
export interface Message {
  readonly type: 'note' | 'warning' | 'output';
  readonly text: string;
  /** Output that explains no failure, and is sent only because a reporter needs all `output`. */
  readonly isRoutine?: boolean;
}

/** The process has ended. A report that keeps each suite in one piece need wait for it no longer. */
export interface LaneEnd {
  readonly type: 'lane-end';
  readonly lane: Lane;
}

export type ReportRecord =
  | TestStart
  | BodyStart
  | TestEnd
  | InstanceRecord
  | RunFailure
  | PlanRecord
  | Deselected
  | Message
  | LaneEnd;

/** What costs something to record, and so is left out unless a reporter asks. Send it to each test process. */
export interface Needs {
  readonly instances?: boolean;
  /** The location of every test, not only of those that failed. */
  readonly locations?: boolean;
  /** The location of each test as it starts, for a process that may die before it can tell. */
  readonly startLocations?: boolean;
  /** The output of every test, not only of those that failed. */
  readonly output?: boolean;
}

export interface RunEnd {
  /** Why tests were left unrun, if they were: `interrupted by SIGINT`, `stopped after 1 failure`. */
  readonly stopped?: string;
}

export interface Reporter {
  readonly needs: Needs;
  report(record: ReportRecord): void;
  /** Called once, after the last record. Everything has been handed to the stream when it settles. */
  end(run: RunEnd): void | Promise<void>;
}

/** `--reporter NAME=FILE`, with an absolute path. */
export interface ReportFile {
  readonly name: string;
  readonly path: string;
}

/** The flags that shape a report, for `openReporter` of ./open. */
export interface ReportOptions {
  /** The real stdout, taken before any capture replaces it. */
  readonly stream: NodeJS.WritableStream & { readonly isTTY?: boolean; readonly columns?: number };
  /** `--reporter`: `junit`, one of node:test's, or a module. Without it, the default report. */
  readonly reporter?: string;
  readonly files?: readonly ReportFile[];
  /** Set in a job of GitHub Actions: the folder of the repository. */
  readonly githubWorkspace?: string;
  /** `-q` is -1 and `-v` is 1. */
  readonly verbosity?: number;
  /** `-s`: tests write straight to the terminal, so the report keeps out of their way. */
  readonly uncaptured?: boolean;
  readonly setupShow?: boolean;
  /** The records are those of a dry run. */
  readonly setupPlan?: boolean;
  readonly durations?: number;
  /** The path of the page to write. */
  readonly timeline?: string;
}
