// node:test has no public way to choose among tests that are already declared, to keep one file's hooks to that file,
// or on Node 20 to run without a reporter. This folder is the only place that reaches into its objects for that.
import { AsyncResource, createHook } from 'node:async_hooks';
import type { Readable } from 'node:stream';
import { NativePromise } from '../promises';

/** Marks a test as skipped by us, so that its result is not reported. */
export const LEFT_OUT = 'left out by testjig';

export type TestFunction = (...args: never[]) => unknown;

export type HookName = 'before' | 'after' | 'beforeEach' | 'afterEach';

/** A test or a suite of node:test, as far as it is the same in every supported Node. */
export interface NodeTest {
  readonly name: string;
  readonly root: Root;
  readonly loc?: { readonly file: string; readonly line: number; readonly column: number };
  readonly subtests: readonly NodeTest[];
  /** Set for a suite: settles when its function has. On Node 20, missing when that threw at once. */
  readonly buildSuite?: Promise<void>;
  /** Set for a suite whose function threw. */
  readonly error: unknown;
  readonly hooks: Record<HookName, unknown[]>;
  readonly abortController: AbortController;
  /** Its own limit in ms, or that of a suite around it. */
  readonly timeout: number | null;
  fn: TestFunction;
  skipped: boolean;
  message: string | null;
  fail(error: Error): void;
  start(): Promise<void>;
  run(): Promise<void>;
}

export interface Root extends NodeTest {
  readonly reporter: Readable;
  readonly harness: { teardown(atOnce: true): Promise<void> };
  /** Where snapshots are kept, and what `t.filePath` gives. */
  entryFile: string;
  createSubtest(...declaration: unknown[]): Pick<NodeTest, 'root' | 'start'>;
  createHook(name: HookName, fn: TestFunction, options?: object): unknown;
  runHook(name: HookName, args: unknown): Promise<void>;
  getRunArgs(): unknown;
}

export interface NodeTestRun {
  readonly root: Root;
  /** Runs `declare` where node:test sees no test around it, whatever was awaited before. */
  atTopLevel<Result>(declare: () => Result): Result;
  /** As `atTopLevel`, for a call of `describe`. Settles when the suite has ended. */
  runSuite(describe: () => unknown): Promise<void>;
  /** Writes the snapshots, and tells of errors that came after their tests. */
  close(): Promise<void>;
}

/** As in a child of `node --test`: `only` needs its flag, and the reporter is one that writes no heading. */
function asTestProcess<Result>(action: () => Result): Result {
  process.env.NODE_TEST_CONTEXT = 'child-v8';
  try {
    return action();
  } finally {
    delete process.env.NODE_TEST_CONTEXT;
  }
}

/** Node 20 chooses its reporter when node:test is loaded, so call this before any of the user's code runs. */
export function loadNodeTest(): typeof import('node:test') {
  return asTestProcess(() => require('node:test') as typeof import('node:test'));
}

/** On Node 24.0 to 24.2, `test` and `describe` return no promise. This one settles when a test that is yet to start ends. */
function endOf(test: Pick<NodeTest, 'start'>): Promise<void> {
  const { start } = test;
  return new NativePromise((resolve) => {
    test.start = () => {
      const ended = start.call(test);
      resolve(ended);
      return ended;
    };
  });
}

function runSuite(root: Root, describe: () => unknown): Promise<void> {
  let ended!: Promise<void>;
  root.createSubtest = (...declaration) => {
    Reflect.deleteProperty(root, 'createSubtest');
    const suite = root.createSubtest(...declaration);
    ended = endOf(suite);
    return suite;
  };
  describe();
  return ended;
}

/** Starts node:test in this process, with nothing but listeners on its events. */
export async function openNodeTest(): Promise<NodeTestRun> {
  const outside = new AsyncResource('testjig');
  let first: { root: Root } | undefined;
  const ends: Promise<void>[] = [];
  const watch = createHook({
    init(_id, type, _trigger, resource) {
      if (type !== 'Test') return;
      first ??= resource as { root: Root };
      // The root may be made only now, before the test.
      ends.push(endOf(resource as NodeTest));
    },
  }).enable();
  const { test } = loadNodeTest();
  void asTestProcess(() => test('start'));
  watch.disable();

  const { root } = first!;
  // The stream still emits each event, and hands none to its reporter.
  root.reporter.push = () => true;
  await ends.at(-1);
  return {
    root,
    atTopLevel: (declare) => outside.runInAsyncScope(declare),
    runSuite: (describe) => outside.runInAsyncScope(() => runSuite(root, describe)),
    close: () => root.harness.teardown(true),
  };
}
