import { lazy } from '../../platform/lazy';
import { failureRecord } from '../../report/error-record';
import type { Listing } from '../../report/listings/listing';
import type { Needs, Reporter, ReportOptions, RunFailure } from '../../report/records';
import { counted } from '../../report/text';
import { isFailure, type Assignment, type Dispatcher, type JobMessage, type Shard } from '../../worker/job/job';
import type { Stopwatch } from '../balance/stopwatch';
import { Coordinator, interruptionNotice } from '../coordinator';
import type { ChangedFiles } from './changed';
import type { LastFailed } from './last-failed';
import type { SnapshotUpdates } from './snapshots';

const snapshots = lazy(() => require('./snapshots') as typeof import('./snapshots'));

/** What the command's own flags ask for. */
export interface Choices {
  readonly listing?: Listing;
  readonly lastFailed?: 'only' | 'first';
  readonly changed?: boolean;
  /** The run is a round of a watch. */
  readonly watch?: boolean;
  readonly shard?: Shard;
  readonly timings?: string;
  readonly saveTimings?: string;
  readonly maxFailures?: number;
  /** Missing for no workers. */
  readonly workers?: number;
  /** Missing when the config decides. */
  readonly isolate?: boolean;
  /** The flag as Node takes it: `--inspect-brk=9230`. */
  readonly inspect?: string;
  readonly updateSnapshots?: boolean;
  readonly report: Omit<ReportOptions, 'stream'>;
}

export type RunStatus = 'passed' | 'failed' | 'interrupted' | 'wrongUsage' | 'noTests';

/** A run of the command. It passes the records of all its processes to the reporter, and knows how the run stands. */
export class CommandRun {
  readonly coordinator = new Coordinator((record) => ('text' in record || this.needs.instances) && this.report(record));
  /** The store of the project that is running. */
  lastFailed: LastFailed | undefined;
  /** Its record of inputs, under `--changed`. */
  changed: ChangedFiles | undefined;
  /** Set once a process has sent some, under `-u`. */
  snapshots: SnapshotUpdates | undefined;
  /** Set under `--save-timings`. */
  stopwatch: Stopwatch | undefined;
  /** How many plans are still to come. */
  awaitedPlans = 0;
  /** Why no more tests start. */
  stopped: string | undefined;
  foundTests = false;
  readonly listings: string[] = [];
  readonly wrongUsage = new Set<string>();
  readonly #failuresSeen = new Set<string>();
  /** The ids of the tests that have failed, and whose records are still to come. */
  readonly #failing = new Set<string>();
  #failures = 0;
  #unreported = 0;

  constructor(
    private readonly reporter: Reporter,
    readonly choices: Choices,
  ) {}

  get needs(): Needs {
    return this.stopwatch ? { ...this.reporter.needs, instances: true } : this.reporter.needs;
  }

  get hasFailed(): boolean {
    return this.#failures > 0;
  }

  get failuresLeft(): number | undefined {
    return this.choices.maxFailures && this.choices.maxFailures - this.#failures;
  }

  get status(): RunStatus {
    if (this.coordinator.interrupted) return 'interrupted';
    if (this.wrongUsage.size > 0) return 'wrongUsage';
    return this.#failures > 0 ? 'failed' : this.foundTests ? 'passed' : 'noTests';
  }

  /** Assigns everything at once. */
  wholeJob(assignment: Assignment = {}): Dispatcher {
    const assignments = [assignment].values();
    return { send: this.report, next: async () => (this.stopped ? undefined : assignments.next().value) };
  }

  readonly report = (message: JobMessage): void => {
    this.lastFailed?.note(message);
    this.changed?.note(message);
    this.stopwatch?.note(message);
    switch (message.type) {
      case 'loading':
      case 'renamed':
      case 'visit':
      case 'injected':
      case 'limit':
      case 'inputs':
        return;
      case 'failing':
        this.#failing.add(message.id);
        return this.#stopAtMaxFailures();
      case 'loaded':
        this.#unreported += message.tests;
        return this.reporter.report({
          type: 'planned',
          tests: message.tests,
          deselected: message.deselected,
          awaited: --this.awaitedPlans,
        });
      // Of suites that were declared late, so it is none of the awaited plans.
      case 'planned':
        this.#unreported += message.tests;
        return this.reporter.report({ ...message, awaited: this.awaitedPlans });
      case 'snapshots':
        return (this.snapshots ??= new (snapshots().SnapshotUpdates)()).add(message);
      case 'listing':
        this.foundTests ||= !message.isEmpty;
        return void this.listings.push(message.text);
      case 'wrong-usage':
        this.wrongUsage.add(message.text);
        return this.#stop('wrong usage');
      case 'signalled':
        return this.interrupt(message.signal);
      case 'failure':
        if (this.#isRepeat(message)) return;
    }
    this.reporter.report(message);
    if (message.type === 'test-end') {
      this.foundTests = true;
      this.#failing.delete(message.id);
      if (!message.unplanned) this.#unreported--;
    }
    if (!isFailure(message)) return;
    this.#failures++;
    this.#stopAtMaxFailures();
  };

  /** Whatever has kept a selected test from running, the run is not green. */
  failIfIncomplete(): void {
    if (this.#unreported <= 0 || this.stopped || this.hasFailed) return;
    const error = `${counted(this.#unreported, 'selected test')} did not run. A flag of node:test may have left them out.`;
    this.report({ type: 'failure', failure: failureRecord({ phase: 'process', error }) });
  }

  interrupt(signal: string): void {
    if (this.coordinator.interrupted) return;
    this.report({ type: 'note', text: interruptionNotice(signal) });
    this.stopped = `interrupted by ${signal}`;
    this.coordinator.interrupt(signal);
  }

  #stopAtMaxFailures(): void {
    const failures = this.#failures + this.#failing.size;
    if (failures === this.choices.maxFailures) this.#stop(`stopped after ${counted(failures, 'failure')}`);
  }

  #stop(reason: string): void {
    this.stopped ??= reason;
    for (const worker of this.coordinator.workers) worker.stop?.();
  }

  /** Every worker loads and plans every file, and meets the same faults there. */
  #isRepeat({ file, failure: { phase, error } }: RunFailure): boolean {
    if (phase !== 'load' && phase !== 'plan') return false;
    return this.#failuresSeen.size === this.#failuresSeen.add(`${file}\n${error.message}`).size;
  }
}
