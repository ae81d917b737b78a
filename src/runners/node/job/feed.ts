import { original } from '../../../declare/call-site';
import type { Case } from '../../../model/case';
import type { RunEvent } from '../../../model/events';
import type { Blocker } from '../../../model/lock';
import { tryTo } from '../../../model/errors';
import { entryOf } from '../../../model/values';
import { lazy } from '../../../platform/lazy';
import { watchBody } from '../../../platform/node-test/body';
import type { SnapshotTaker } from '../../../platform/node-test/snapshots';
import { now } from '../../../platform/timers';
import type { Settings } from '../../../model/settings';
import { limit } from '../../../platform/node-test/prune';
import { describeBlocker, titleOf } from '../../../report/names';
import { describeStep, StillRunning } from '../../../report/still-running';
import { isInjected } from '../inject';
import { failureRecord, fixtureRecord } from '../../../report/error-record';
import { recorder } from '../../../report/recorder';
import type { ReportRecord, TestEnd, TestIdentity } from '../../../report/records';
import { LockWaits } from '../../../report/waits';
import { Results } from './results';
import type { NodeTest, Root } from '../../../platform/node-test/root';
import { OutputCapture } from '../../../worker/job/capture';
import { isFailure, type Dispatcher, type Job } from '../../../worker/job/job';

const timing = lazy(() => require('../../../worker/job/timed') as typeof import('../../../worker/job/timed'));
const snapshots = lazy(
  () => require('../../../platform/node-test/snapshots') as typeof import('../../../platform/node-test/snapshots'),
);

/** Makes the records of one process, each with the output that belongs to it. */
export class Feed {
  readonly results: Results;
  readonly capture = new OutputCapture();
  readonly stillRunning = new StillRunning((notice) => this.#send(notice));
  failures = 0;
  /** Takes the ids of the plain tests that are declared as skipped. */
  skippedByMark: Set<string> | undefined;
  readonly #record: (event: RunEvent) => void;
  readonly #waits = new WeakMap<Case, LockWaits>();
  /** Under `--save-timings`, when each case of `inject()` has started. */
  readonly #injectedAt = new WeakMap<Case, number>();
  readonly #limits = new Map<object, number>();
  readonly #snapshots: SnapshotTaker | undefined;
  /** The plain tests whose bodies `inject()` has made, by their names. */
  readonly #injected = new Map<string, TestIdentity>();
  #lastLimit = 0;
  #failuresExplained = 0;
  #ending: Case | undefined;

  constructor(
    private readonly job: Job,
    private readonly dispatcher: Dispatcher,
    rootTest: Root,
    private readonly settings: Settings,
  ) {
    const { lane, needs } = job;
    this.#snapshots = job.updatesSnapshots ? snapshots().recordSnapshots(rootTest) : undefined;
    this.results = new Results(rootTest, {
      lane,
      needs,
      root: settings.root,
      send: this.#send,
      onFailing: (id) => void (job.maxFailures && dispatcher.send({ type: 'failing', id })),
      takeOutput: (test) => this.capture.take(test),
    });
    this.#record = recorder({
      lane,
      needs,
      send: (record) =>
        record.type === 'test-end' ? this.results.caseEnded(this.#ending!, record) : this.#send(record),
    });
  }

  get hasReachedMaxFailures(): boolean {
    return this.failures + this.results.unsentFailures.size >= (this.job.maxFailures ?? Infinity);
  }

  readonly onEvent = (event: RunEvent): void => {
    if ('case' in event) {
      const testCase = event.case as Case;
      if (event.type === 'body-start') this.#bodyStarted(testCase);
      else if (event.type === 'wait') this.#waitsFor(testCase, event.blocker);
      else if (event.type !== 'case-start') this.bodyEnded(testCase);
      // What `inject()` runs is reported as the plain test that it is the body of.
      if (testCase.test.suite.standalone) return this.job.timed ? this.#timeInjected(testCase, event.type) : undefined;
      if (event.type === 'case-start') this.capture.begin(testCase);
      else if (event.type === 'case-end') this.#ending = testCase;
    } else if (event.type === 'setup-start' || event.type === 'teardown-start') {
      const { type, instance } = event;
      this.stillRunning.begin(instance.id, () => describeStep(type, fixtureRecord(instance)));
    } else if ('instance' in event) this.stillRunning.end(event.instance.id);
    this.#record(event);
  };

  /** Of a case, or of a plain test. */
  bodyEnded(test: object): void {
    this.stillRunning.end(test);
    this.#setLimit(test);
  }

  #waitsFor(testCase: Case, blocker: Blocker | undefined): void {
    const { test, file, name, suiteName } = testCase;
    const plain = test.suite.standalone ? this.#injected.get(test.name) : undefined;
    const title = titleOf(plain ?? { file, suites: [suiteName], name });
    const waits = entryOf(this.#waits, testCase, () => new LockWaits());
    if (plain && waits.all.length === 0) this.results.plainWaits(plain, waits);
    if (!blocker) this.stillRunning.end(testCase);
    else if (!waits.blocker)
      this.stillRunning.begin(testCase, () => `${title}, waiting for ${describeBlocker(waits.blocker!)}`);
    waits.note(blocker);
  }

  /** No plan knows what a plain test needs, so it is told when its fixtures are up. */
  #timeInjected(testCase: Case, type: RunEvent['type']): void {
    if (type === 'case-start') this.#injectedAt.set(testCase, now());
    if (type !== 'body-start') return;
    const [from, needs] = [this.#injectedAt.get(testCase) ?? now(), timing().wideNeedsOf([testCase])];
    this.dispatcher.send({ type: 'injected', lane: this.job.lane, from, to: now(), needs });
  }

  #bodyStarted(testCase: Case): void {
    const { test, marks, file, name } = testCase;
    const plain = test.suite.standalone ? this.#injected.get(test.name) : undefined;
    if (test.suite.standalone && !plain) return;
    this.stillRunning.begin(testCase, () => titleOf(plain ?? { file, suites: [testCase.suiteName], name }));
    this.#setLimit(testCase, marks.timeout ?? this.settings.timeout, () => (plain ?? testCase).id);
  }

  /** Tells the command of a limit that is running, or that it no longer is: this process cannot end an endless loop. */
  #setLimit(test: object, ms?: number | null, idOf?: () => string): void {
    if (!this.job.needs.startLocations) return;
    const key = this.#limits.get(test);
    if (key !== undefined && this.#limits.delete(test)) this.dispatcher.send({ type: 'limit', key });
    if (!ms || ms === Infinity) return;
    this.#limits.set(test, ++this.#lastLimit);
    this.dispatcher.send({ type: 'limit', key: this.#lastLimit, test: { id: idOf!(), ms } });
  }

  plainStarted(path: readonly string[], plain: NodeTest): void {
    const location = this.job.needs.startLocations ? plain.loc && original(plain.loc) : undefined;
    const test = this.results.identify(path);
    this.capture.begin(test.id);
    this.results.runningPlain.set(plain, test.id);
    if (plain.skipped) this.skippedByMark?.add(test.id);
    this.#send({ type: 'test-start', lane: this.job.lane, at: now(), ...test, location });
    if (isInjected(plain.fn)) this.#injected.set(plain.name, test);
    else {
      limit(plain, this.settings.timeout);
      this.stillRunning.begin(plain, () => titleOf(test));
    }
    const began = (): void => this.#setLimit(plain, plain.timeout, () => test.id);
    if (plain.timeout && this.job.needs.startLocations) watchBody(plain, began, () => this.#setLimit(plain));
  }

  fail(error: unknown, file?: string, phase: 'load' | 'process' = 'process'): void {
    this.#send({ type: 'failure', file, failure: failureRecord({ phase, error }) });
  }

  /** Shows what was written outside any test, if there is a failure that it may explain: by default, a new one. */
  settleOutput(since = this.#failuresExplained): void {
    const text = this.capture.takeOutside();
    const isRoutine = this.failures <= since;
    if (text && (!isRoutine || this.job.needs.output)) this.#send({ type: 'output', text, isRoutine });
    this.#failuresExplained = this.failures;
  }

  /** After the last test. */
  close(): void {
    this.stillRunning.endAll();
    for (const taken of this.#snapshots?.takeRest() ?? []) this.dispatcher.send({ type: 'snapshots', ...taken });
  }

  /** With each test, so that a process that dies later loses none. */
  #sendSnapshots({ file, suites, name, status }: TestEnd): void {
    // The user's own function says where a file's snapshots are, and may throw for one that has none.
    const taken = tryTo(() => this.#snapshots!.takeOf(file, [...suites, name]));
    if (taken) this.dispatcher.send({ type: 'snapshots', ...taken, passed: status === 'passed' });
  }

  readonly #send = (record: ReportRecord): void => {
    if (isFailure(record)) this.failures++;
    if (this.#snapshots && record.type === 'test-end') this.#sendSnapshots(record);
    this.dispatcher.send(record);
  };
}
