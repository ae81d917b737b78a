import type { Evidence } from '../model/evidence';
import { printable } from '../model/ids';
import { now } from '../platform/timers';
import { evidenceNotes } from './evidence';
import { subjectOf } from './failures';
import { nodeError, testFailure } from './node-error';
import type { ReportRecord, RunEnd, RunFailure, TestEnd } from './records';
import { counted, printableLines } from './text';
import { WholeSuites } from './whole-suites';

export interface NodeEvent {
  readonly type: `test:${string}`;
  readonly data: object;
}

type Result = Pick<TestEnd, 'status' | 'reason' | 'notes' | 'failures' | 'location' | 'output' | keyof Evidence>;

/** A suite or a test that has started and not ended. */
interface OpenTest {
  readonly name: string;
  readonly file: string | undefined;
  readonly start: number;
  end: number;
  children: number;
  failedChildren: number;
}

/** Turns the records of any number of processes into the events of one node:test run. */
export class NodeEvents {
  readonly #started = now();
  readonly #inOrder = new WholeSuites((test) => this.#add(test));
  readonly #open: OpenTest[] = [];
  readonly #errors: RunFailure[] = [];
  readonly #warnings = new Set<string>();
  readonly #counts = { tests: 0, suites: 0, passed: 0, failed: 0, cancelled: 0, skipped: 0, todo: 0, topLevel: 0 };

  constructor(private readonly send: (event: NodeEvent) => void) {}

  report(record: ReportRecord): void {
    if (record.type === 'test-end' || record.type === 'lane-end') this.#inOrder.add(record);
    else if (record.type === 'failure') this.#errors.push(record);
    else if (record.type === 'warning') this.#warnings.add(record.text);
    else if (record.type === 'note') this.#diagnostic(record.text);
    else if (record.type === 'output') this.#stdout(record.text);
  }

  end({ stopped }: RunEnd): void {
    this.#inOrder.end();
    while (this.#open.length > 0) this.#close();
    for (const error of this.#errors) {
      const { failure, file } = error;
      const result: Result = {
        status: 'failed',
        failures: [failure],
        location: failure.fixture?.location,
      };
      this.#start(`error ${subjectOf(error)}`, file, 0, result);
      this.#close(result);
    }
    const counts = this.#counts;
    this.send({ type: 'test:plan', data: { nesting: 0, count: counts.topLevel } });
    for (const warning of this.#warnings) this.#diagnostic(`Warning: ${warning}`, 'warn');
    if (stopped) this.#diagnostic(stopped, 'warn');
    const { tests, suites, passed: pass, failed: fail, cancelled, skipped, todo } = counts;
    const duration_ms = rounded(now() - this.#started);
    const totals = { tests, suites, pass, fail, cancelled, skipped, todo, duration_ms };
    for (const [name, count] of Object.entries(totals)) this.#diagnostic(`${name} ${count}`);
    this.send({ type: 'test:summary', data: { success: fail === 0 && !stopped, counts, duration_ms } });
  }

  /** Subtests have opened the test around them, as if it were a suite. Its own result then closes it. */
  #add(test: TestEnd): void {
    const path = [...test.suites, test.name];
    const differsAt = this.#open.findIndex(({ name, file }, depth) => name !== path[depth] || file !== test.file);
    while (differsAt >= 0 && this.#open.length > differsAt) this.#close();
    for (const name of path.slice(this.#open.length)) {
      const isTest = this.#open.length === test.suites.length;
      this.#start(name, test.file, test.at - test.duration, isTest ? test : undefined);
    }
    for (const open of this.#open) open.end = Math.max(open.end, test.at);
    this.#close(test, test.duration);
  }

  #start(name: string, file: string | undefined, start: number, result?: Result): void {
    const data = this.#describe(name, file, result);
    const type = result ? 'test' : 'suite';
    for (const step of ['enqueue', 'dequeue']) this.send({ type: `test:${step}`, data: { ...data, type } });
    this.send({ type: 'test:start', data });
    this.#open.push({ name, file, start, end: start, children: 0, failedChildren: 0 });
  }

  #close(result?: Result, duration?: number): void {
    const { name, file, start, end, children, failedChildren } = this.#open.pop()!;
    const parent = this.#open.at(-1);
    if (children > 0) this.send({ type: 'test:plan', data: { nesting: this.#open.length + 1, count: children } });
    if (result?.output) this.#stdout(result.output, file);

    const error = errorOf(result, failedChildren);
    const type = result ? 'test' : 'suite';
    const details = { duration_ms: rounded(duration ?? end - start), type, ...(error && { error }) };
    const testNumber = parent ? ++parent.children : ++this.#counts.topLevel;
    const data = { ...this.#describe(name, file, result), testNumber, details, ...directiveOf(result) };
    this.send({ type: 'test:complete', data: { ...data, details: { ...details, passed: !error } } });
    this.send({ type: error ? 'test:fail' : 'test:pass', data });
    for (const note of result ? notesOf(result) : []) this.#diagnostic(note);

    if (parent && error) parent.failedChildren++;
    this.#counts[`${type}s`]++;
    if (result) this.#counts[error ? 'failed' : result.status]++;
  }

  #describe(name: string, file: string | undefined, result: Result | undefined): object {
    const place = result?.location ?? (file === undefined ? undefined : { file, line: 1, column: 1 });
    return { name: printable(name), nesting: this.#open.length, ...place };
  }

  #diagnostic(text: string, level = 'info'): void {
    const nesting = this.#open.length;
    for (const message of printableLines(text))
      this.send({ type: 'test:diagnostic', data: { nesting, message, level } });
  }

  #stdout(text: string, file?: string): void {
    this.send({ type: 'test:stdout', data: { file, message: text.endsWith('\n') ? text : `${text}\n` } });
  }
}

function rounded(ms: number): number {
  return Number(ms.toFixed(6));
}

function errorOf(result: Result | undefined, failedChildren: number): Error | undefined {
  const forChildren = `${counted(failedChildren, 'subtest')} failed`;
  const own = result?.failures?.filter(({ error }) => error.message !== forChildren) ?? [];
  if (result?.status === 'failed' && (own.length > 0 || failedChildren === 0)) return nodeError(own, result.location);
  return failedChildren > 0 && result?.status !== 'todo' ? testFailure('subtestsFailed', forChildren) : undefined;
}

function notesOf(result: Result): string[] {
  const ofFailures = result.failures?.flatMap(({ evidence }) => evidence ?? []) ?? [];
  return [...[...ofFailures, result].flatMap(evidenceNotes), ...(result.notes ?? [])];
}

function directiveOf(result: Result | undefined): object | undefined {
  if (result?.status !== 'skipped' && result?.status !== 'todo') return undefined;
  return { [result.status === 'todo' ? 'todo' : 'skip']: result.reason ? printable(result.reason) : true };
}
