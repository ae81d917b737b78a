import { now } from '../model/timers';
import { subjectOf } from './failures';
import { nodeError, testFailure } from './node-error';
import type { Lane, ReportRecord, RunEnd, RunFailure, TestEnd, TestIdentity } from './records';
import { counted, printable, printableLines } from './text';

export interface NodeEvent {
  readonly type: `test:${string}`;
  readonly data: object;
}

type Result = Pick<TestEnd, 'status' | 'reason' | 'notes' | 'failures' | 'location' | 'output'>;

/** A suite, which has no result of its own, or a test. */
interface Branch {
  readonly name: string;
  readonly file: string | undefined;
  readonly children: Branch[];
  result?: Result;
  start: number;
  end: number;
}

/**
 * Turns records into the events of one node:test run. Its reporters expect each suite in one piece, while processes
 * report at the same time, so a lane's outermost suite is held until that lane moves on.
 */
export function nodeEvents(send: (event: NodeEvent) => void): {
  report(record: ReportRecord): void;
  end(run: RunEnd): void;
} {
  const started = now();
  const held = new Map<Lane, Branch>();
  const errors: RunFailure[] = [];
  const warnings = new Set<string>();
  const counts = { tests: 0, suites: 0, passed: 0, failed: 0, cancelled: 0, skipped: 0, todo: 0, topLevel: 0 };

  function diagnostic(text: string, nesting = 0, level = 'info'): void {
    for (const message of printableLines(text)) send({ type: 'test:diagnostic', data: { nesting, message, level } });
  }

  function stdout(text: string, file?: string): void {
    send({ type: 'test:stdout', data: { file, message: text.endsWith('\n') ? text : `${text}\n` } });
  }

  /** Returns whether it failed. */
  function emit({ name, file, children, result, start, end }: Branch, nesting: number, testNumber: number): boolean {
    const type = result ? 'test' : 'suite';
    const place = result?.location ?? { file, line: 1, column: 1 };
    const test = { name: printable(name), nesting, ...(place.file !== undefined && place) };
    if (result?.output) stdout(result.output, file);
    for (const step of ['enqueue', 'dequeue']) send({ type: `test:${step}`, data: { ...test, type } });
    send({ type: 'test:start', data: test });
    const failures = children.filter((child, index) => emit(child, nesting + 1, index + 1)).length;
    if (children.length > 0) send({ type: 'test:plan', data: { nesting: nesting + 1, count: children.length } });

    const error = errorOf(result, failures);
    const details = { duration_ms: Number((end - start).toFixed(6)), type, ...(error && { error }) };
    const data = { ...test, testNumber, details, ...directiveOf(result) };
    send({ type: 'test:complete', data: { ...data, details: { ...details, passed: !error } } });
    send({ type: error ? 'test:fail' : 'test:pass', data });
    for (const note of result?.notes ?? []) diagnostic(note, nesting);
    counts[result ? 'tests' : 'suites']++;
    if (result) counts[error ? 'failed' : result.status]++;
    return error !== undefined;
  }

  function release(lane: Lane): void {
    const root = held.get(lane);
    if (root) emit(root, 0, ++counts.topLevel);
    held.delete(lane);
  }

  function isHeld(lane: Lane, { file, suites, name }: TestIdentity): boolean {
    const root = held.get(lane);
    return root?.file === file && root.name === (suites[0] ?? name) && !(suites.length === 0 && root.result);
  }

  function add(test: TestEnd): void {
    if (!isHeld(test.lane, test)) release(test.lane);
    const path = [...test.suites, test.name];
    const start = test.at - test.duration;
    const create = (name: string): Branch => ({ name, file: test.file, children: [], start, end: test.at });
    let branch = held.get(test.lane) ?? create(path[0]!);
    held.set(test.lane, branch);
    for (let depth = 1; depth < path.length; depth++) {
      branch.end = Math.max(branch.end, test.at);
      // Subtests have made a branch for the test around them, which its own result completes.
      const last = branch.children.at(-1);
      const isOpen = last && last.name === path[depth] && !last.result;
      if (!isOpen) branch.children.push(create(path[depth]!));
      branch = branch.children.at(-1)!;
    }
    Object.assign(branch, { result: test, start, end: test.at });
  }

  function emitError(error: RunFailure): void {
    const { failure, file, output } = error;
    const location = failure.fixture?.location;
    const result: Result = { status: 'failed', failures: [failure], location, output };
    emit({ name: `error ${subjectOf(error)}`, file, children: [], result, start: 0, end: 0 }, 0, ++counts.topLevel);
  }

  return {
    report(record) {
      if (record.type === 'test-end') add(record);
      else if (record.type === 'test-start' && !isHeld(record.lane, record)) release(record.lane);
      else if (record.type === 'failure') errors.push(record);
      else if (record.type === 'warning') warnings.add(record.text);
      else if (record.type === 'note') diagnostic(record.text);
      else if (record.type === 'output') stdout(record.text);
    },
    end({ stopped }) {
      for (const lane of held.keys()) release(lane);
      errors.forEach(emitError);
      send({ type: 'test:plan', data: { nesting: 0, count: counts.topLevel } });
      for (const warning of warnings) diagnostic(`Warning: ${warning}`, 0, 'warn');
      if (stopped) diagnostic(stopped, 0, 'warn');
      const { tests, suites, passed: pass, failed: fail, cancelled, skipped, todo } = counts;
      const duration_ms = Number((now() - started).toFixed(6));
      const totals = { tests, suites, pass, fail, cancelled, skipped, todo, duration_ms };
      for (const [name, count] of Object.entries(totals)) diagnostic(`${name} ${count}`);
      send({ type: 'test:summary', data: { success: fail === 0 && !stopped, counts, duration_ms, file: undefined } });
    },
  };
}

function errorOf(result: Result | undefined, failedChildren: number): Error | undefined {
  if (result?.status === 'failed' && (result.failures || failedChildren === 0)) return nodeError(result.failures ?? []);
  if (failedChildren === 0 || result?.status === 'todo') return undefined;
  return testFailure('subtestsFailed', `${counted(failedChildren, 'subtest')} failed`);
}

function directiveOf(result: Result | undefined): object | undefined {
  if (result?.status !== 'skipped' && result?.status !== 'todo') return undefined;
  return { [result.status === 'todo' ? 'todo' : 'skip']: result.reason ? printable(result.reason) : true };
}
