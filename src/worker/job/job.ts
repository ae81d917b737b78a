// What the command asks of one worker, and what it gets back. All of it is plain data.
import type { InputsReport } from '../../model/input-graph';
import type { GivenFlags } from '../../model/settings';
import type { TakenSnapshots } from '../../platform/node-test/snapshots';
import type { Listing } from '../../report/listings/listing';
import type { FixtureRecord, Lane, Needs, ReportRecord } from '../../report/records';

export interface Shard {
  /** Counts from 1. */
  readonly index: number;
  readonly count: number;
}

/** What `--timings` makes of the tests of a file that have the same wide params. */
export interface Estimate {
  readonly params: string;
  /** With the set-ups that they need. */
  readonly ms: number;
  /** Under `--shard`. It counts from 0. */
  readonly shard?: number;
}

/** A name is a test's id without its path, or the start of one: `Orders`, `Orders::places`, `Orders::places[tea]`. */
export interface JobFile {
  readonly path: string;
  /** Under `--shard`, its turn among the files of the whole run. */
  readonly turn?: number;
  readonly estimates?: readonly Estimate[];
  /** `--changed` or `--lf` has left it out, and it is loaded only so that all shards find the same units. */
  readonly isLeftOut?: boolean;
  /** What the command line asks for. Missing for the whole file. */
  readonly names?: readonly string[];
  /** The lines whose tests it asks for besides. With any, `names` is set too. */
  readonly lines?: readonly number[];
  /** What failed last time. The empty name is the file itself. */
  readonly failed?: readonly string[];
}

export interface Job {
  readonly lane: Lane;
  /** One config applies to them all. */
  readonly files: readonly JobFile[];
  readonly flags: GivenFlags;
  readonly needs: Needs;
  /** Counts from 1, among the processes that run at the same time. */
  readonly workerId?: number;
  readonly captures: boolean;
  readonly listing?: Listing;
  readonly dry?: boolean;
  readonly lastFailed?: 'only' | 'first';
  readonly shard?: Shard;
  /** It is to tell of its visits, for `--save-timings`. */
  readonly timed?: boolean;
  /** No flag has chosen an order, so the estimates may. */
  readonly longestFirst?: boolean;
  readonly maxFailures?: number;
  readonly updatesSnapshots?: boolean;
  readonly recordsInputs?: boolean;
  /** The tests are shared with other processes, so this one asks for a unit at a time. */
  readonly shared?: boolean;
}

/** Tests that run together, in one process and one shard. */
export interface UnitOutline {
  /** The same in every process and on every machine. */
  readonly key: string;
  /** The params of the fixtures that outlast a file. A worker that has them up is the one to run it. */
  readonly costly: string;
  readonly cases: number;
  /** Set when the longest are to start first. */
  readonly ms?: number;
}

/** The cases of a visit that belong to one unit, which `file` and `params` name. */
export interface VisitedPart {
  readonly file: string;
  readonly params: string;
  readonly ids: readonly string[];
  /** The fixtures among their needs that outlast a file. */
  readonly needs: readonly FixtureRecord[];
}

export interface Assignment {
  /** Missing for all that is selected. */
  readonly unit?: string;
  /** The ids that a process has reported before it died. */
  readonly done?: readonly string[];
  /** Those among them that did not pass. */
  readonly unmet?: readonly string[];
}

export interface SnapshotsMessage extends TakenSnapshots {
  readonly type: 'snapshots';
  readonly passed?: boolean;
}

export type JobMessage =
  | ReportRecord
  | SnapshotsMessage
  | ({ readonly type: 'inputs' } & InputsReport)
  /** Without a file, all have loaded. */
  | { readonly type: 'loading'; readonly file?: string }
  | {
      readonly type: 'loaded';
      readonly units: readonly UnitOutline[];
      readonly tests: number;
      readonly deselected: number;
      readonly plainFiles: readonly string[];
      /** `-k`, `-m` or `@only` applies. */
      readonly narrowed: boolean;
      /** Each file whose suites run as those of a test file that has imported it, with that file. */
      readonly importers: readonly (readonly [path: string, importer: string])[];
    }
  /** Under `--maxfail`: this test has failed. Its record may come much later, after those of the tests before it. */
  | { readonly type: 'failing'; readonly id: string }
  /** Under `--lf`: a test that failed in this file is no longer there, so the tests that were left out have to run. */
  | { readonly type: 'renamed'; readonly file: string }
  /** From now on a lane works for these parts; without any, for no file. */
  | {
      readonly type: 'visit';
      readonly lane: Lane;
      readonly at: number;
      readonly file: string;
      readonly parts: readonly VisitedPart[];
    }
  /** For `--save-timings`: `inject()` has taken this long to give a plain test its fixtures, of which these are wide. */
  | {
      readonly type: 'injected';
      readonly lane: Lane;
      readonly from: number;
      readonly to: number;
      readonly needs: readonly FixtureRecord[];
    }
  /** `isEmpty` is set for a list of tests that has none. */
  | { readonly type: 'listing'; readonly text: string; readonly isEmpty: boolean }
  | { readonly type: 'wrong-usage'; readonly text: string }
  /** The body of a test has begun under a time limit; without `test`, it has ended. `key` pairs the two. */
  | { readonly type: 'limit'; readonly key: number; readonly test?: { readonly id: string; readonly ms: number } }
  | { readonly type: 'signalled'; readonly signal: string };

/** A job's way to whoever gave it. */
export interface Dispatcher {
  send(message: JobMessage): void;
  /** What to run now; nothing when the job is over. */
  next(): Promise<Assignment | undefined>;
}

/** What a child process asks of the command. One that ends without `finished` has died. */
export interface CommandMethods extends Dispatcher {
  /** Nothing, when the run has been stopped since the child was started. */
  job(): Job | undefined;
  finished(): void;
}

/** What the command asks of a child process. */
export interface WorkerMethods {
  /** No answer means that it is busy in synchronous code. */
  ping(): void;
  stop(): void;
  interrupt(signal: string): void;
  /** Gives the lines that name what is not torn down, and exits. */
  abandon(): string;
}

/** What `--maxfail` counts. */
export function isFailure(message: JobMessage): boolean {
  return message.type === 'failure' || (message.type === 'test-end' && message.status === 'failed');
}
