import type { EventData } from 'node:test';
import { IN_SOURCE, original } from '../../../declare/call-site';
import type { Case } from '../../../model/case';
import { show } from '../../../model/errors';
import { shortPath } from '../../../model/location';
import { entryOf } from '../../../model/values';
import { now } from '../../../platform/timers';
import { failureRecord } from '../../../report/error-record';
import type { Lane, Needs, ReportRecord, TestEnd, TestIdentity } from '../../../report/records';
import type { LockWaits } from '../../../report/waits';
import { LEFT_OUT, type NodeTest, type Root } from '../../../platform/node-test/root';
import { factsIn } from './injected';

type Reported = EventData.TestPass & {
  testId?: number;
  expectFailure?: string | boolean;
  details: { error?: Error & { failureType?: string; cause?: unknown } };
};

/** How a suite fails because of a test inside it, or of a suite around it. */
const TOLD_ELSEWHERE: unknown[] = ['subtestsFailed', 'cancelledByParent'];

export interface ResultOptions {
  readonly lane: Lane;
  readonly needs: Needs;
  /** What ids are relative to. */
  readonly root: string;
  send(record: ReportRecord): void;
  /** Is told of a failed test at once, before its record is sent. */
  onFailing(id: string): void;
  /** What was written while this case ran, or the plain test of this id. */
  takeOutput(test: Case | string): string;
}

/**
 * Turns node:test's events into records. The engine has its own record of a case, and node:test has the last word on
 * it: a subtest or a hook may have failed, and `t` may have been used to leave a note.
 */
export class Results {
  /** The file whose tests are running. */
  file = '';
  /** The ids of the tests that have failed and wait their turn, since node:test reports a concurrent suite in order. */
  readonly unsentFailures = new Set<string>();
  /** The plain tests that have begun and not ended, with their ids. */
  readonly runningPlain = new Map<NodeTest, string>();
  #path: string[] = [];
  /** The cases of the suite that is running, in the order in which node:test reports them. */
  #cases: Iterator<Case, undefined> | undefined;
  readonly #fromEngine = new Map<Case, TestEnd>();
  /** By the id of a plain test. */
  readonly #waits = new Map<string, LockWaits[]>();
  readonly #logs = new Map<number | undefined, string[]>();
  /** Its diagnostics come after its result. */
  #last: TestEnd | undefined;

  constructor(
    { reporter }: Root,
    private readonly options: ResultOptions,
  ) {
    reporter.on('test:dequeue', () => this.flush());
    reporter.on('test:start', ({ name, nesting }: EventData.TestStart) => this.#path.splice(nesting, Infinity, name));
    for (const type of ['test:pass', 'test:fail']) reporter.on(type, (data: Reported) => this.#ended(data));
    reporter.on('test:complete', (data: Reported) => this.#completed(data));
    // From Node 26. Unlike a diagnostic, it comes while its test is running.
    reporter.on('test:log', ({ testId, message, data }: { testId: number; message: string; data?: unknown }) => {
      entryOf(this.#logs, testId, () => []).push(data === undefined ? message : `${message} ${show(data)}`);
    });
    reporter.on('test:diagnostic', ({ message }: EventData.TestDiagnostic) => this.#note(message));
  }

  /** What runs next: a suite of these cases, or without them, plain tests. */
  expect(cases?: readonly Case[]): void {
    this.#cases = cases?.values();
  }

  caseEnded(testCase: Case, record: TestEnd): void {
    this.#fromEngine.set(testCase, record);
    if (record.status === 'failed') this.#failing(record.id);
  }

  /** The case that `inject()` runs for this plain test has begun to wait. */
  plainWaits({ id }: TestIdentity, waits: LockWaits): void {
    entryOf(this.#waits, id, () => []).push(waits);
  }

  identify(path: readonly string[]): TestIdentity {
    const id = [shortPath(this.file, this.options.root), ...path].join('::');
    return { id, file: this.file, suites: path.slice(0, -1), name: path.at(-1)! };
  }

  flush(): void {
    const last = this.#last;
    this.#last = undefined;
    if (!last) return;
    this.unsentFailures.delete(last.id);
    this.options.send(last);
  }

  #note(text: string): void {
    const facts = factsIn(text);
    if (facts) this.#last &&= { ...this.#last, ...facts };
    else if (this.#last) this.#last = { ...this.#last, notes: [...(this.#last.notes ?? []), text] };
    // This is how node:test tells of an error that came after its test had ended.
    else if (text.startsWith('Error: ')) this.#fail(text.slice('Error: '.length), undefined);
  }

  #fail(error: unknown, file: string | undefined): void {
    this.options.send({ type: 'failure', file, failure: failureRecord({ phase: 'process', error }) });
  }

  /** This comes as soon as a test has ended, before the next takes its place. */
  #completed({ todo, details: { error } }: Reported): void {
    if (!error || todo) return;
    for (const [test, id] of this.runningPlain) if (test.error === error) this.#failing(id);
  }

  #failing(id: string): void {
    this.unsentFailures.add(id);
    this.options.onFailing(id);
  }

  #ended(data: Reported): void {
    this.flush();
    const { nesting, skip, details } = data;
    const testCase = nesting === 1 ? this.#cases?.next().value : undefined;
    if (skip === LEFT_OUT) return;
    if (details.type === 'suite') {
      if (details.error && !TOLD_ELSEWHERE.includes(details.error.failureType)) this.#fail(details.error, this.file);
      return;
    }
    const known = testCase && this.#fromEngine.get(testCase);
    if (testCase) this.#fromEngine.delete(testCase);
    const record = known ? this.#amended(known, data) : this.#recordOf(data, testCase === undefined);
    this.#waits.delete(record.id);
    const output = this.options.takeOutput(testCase ?? record.id);
    this.#last = output && (record.status === 'failed' || this.options.needs.output) ? { ...record, output } : record;
    for (const text of this.#logs.get(data.testId) ?? []) this.#note(text);
    this.#logs.delete(data.testId);
  }

  #amended(record: TestEnd, data: Reported): TestEnd {
    // The engine's notes come again, among node:test's diagnostics.
    const known = record.notes ? { ...record, notes: undefined } : record;
    if (known.status !== 'passed' || !(data.todo || data.details.error)) return known;
    const { status, reason, failures, location } = this.#recordOf(data, false);
    return { location, ...known, status, reason, failures };
  }

  #recordOf(data: Reported, unplanned: boolean): TestEnd {
    const { name, nesting, skip, details, file, line = 1, column = 1 } = data;
    // node:test passes a test that fails as its `expectFailure` says, and fails one that does not.
    const todo = data.todo ?? (details.error ? undefined : data.expectFailure);
    const { error, duration_ms: duration } = details;
    const identity = this.identify([...this.#path.slice(0, nesting), name]);
    const status = todo ? 'todo' : error ? 'failed' : skip ? 'skipped' : 'passed';
    const place = { file: file!, line, column };
    const isLocated = unplanned && file && (status === 'failed' || this.options.needs.locations);
    return {
      type: 'test-end',
      lane: this.options.lane,
      at: now(),
      ...identity,
      status,
      duration,
      unplanned,
      waits: this.#waits.get(identity.id)?.flatMap(({ all }) => all),
      reason: reasonOf(skip ?? todo),
      failures: error && [failureRecord({ phase: 'body', error })],
      location: !isLocated ? undefined : IN_SOURCE in data ? place : original(place),
    };
  }
}

function reasonOf(directive: string | boolean | undefined): string | undefined {
  return typeof directive === 'string' ? directive : undefined;
}
