// node:test has one `t` for a test, and knows nothing of retries. A `t` is only a front for its private Test object. So
// each attempt gets a `t` of the same class, in front of an object that inherits from the Test and has its own state.
import { createHook } from 'node:async_hooks';
import type { TestContext } from 'node:test';
import { nextTick, timersAreFake } from '../timers';
import { newTracker } from './mocks';
import { escapeKey, type SnapshotFile, type SnapshotManager } from './snapshots';

interface Hook {
  readonly error: Error | null;
  /** A `before` or `after` hook runs only at the first call. It never rejects. */
  run(args: unknown): Promise<void>;
}

/** node:test's Test, as far as it is the same in every supported Node. */
interface Test {
  readonly name: string;
  readonly parent: Test | null;
  readonly entryFile: string;
  readonly root: { readonly harness: { readonly snapshotManager?: SnapshotManager } };
  readonly signal: AbortSignal;
  readonly abortController: AbortController;
  readonly subtests: readonly Test[];
  readonly endTime: bigint | null;
  readonly mock: TestContext['mock'] | null;
  readonly plan: { check(): Promise<void> | undefined } | null;
  loc: Place | undefined;
  hooks: Record<'before' | 'after' | 'beforeEach' | 'afterEach', Hook[]>;
  runOnlySubtests: boolean;
  passed: boolean;
  error: Error | null;
  isTodo: boolean;
  isClearToSend?(): boolean;
  diagnostic(message: unknown): void;
  todo(reason: string): void;
  createSubtest(...declaration: unknown[]): Test;
  start(): Promise<void>;
  processReadySubtestRange(force: boolean): void;
}

interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A case that runs inside another's test. */
interface Guest {
  readonly name: string;
  readonly suiteName: string;
  readonly file?: string;
}

/** One attempt's `t`, with its own mocks, plan, hooks, signal, subtests and count of snapshots. */
export class AttemptContext {
  readonly t: TestContext;
  /** Held back from node:test, which would hide a teardown's error behind them. */
  skipReason: string | undefined;
  todoReason: string | undefined;
  readonly #test: Test;
  readonly #own: Test;
  readonly #hooksBefore: Test['hooks'];
  readonly #firstSnapshot: number;
  /** It is the first in this process to use the snapshots of another test file. */
  readonly #borrowsSnapshots: boolean;
  readonly #subtests = new Map<Test, Promise<void>>();
  #tracker: TestContext['mock'] | undefined;
  #controller: AbortController | undefined;
  #excuse: string | undefined;
  #hasEnded = false;

  /** `caller` gives the place of a call of `t.test`, for which node:test would take the line in the compiled code. */
  constructor(outer: TestContext, caller: () => Place | undefined, guest?: Guest) {
    const test = (this.#test = testBehind(outer));
    const { before, after, beforeEach, afterEach } = (this.#hooksBefore = test.hooks);
    const copies = { before: [...before], after: [...after], beforeEach: [...beforeEach], afterEach: [...afterEach] };
    // Subtests look for their hooks in the real Test.
    test.hooks = { ...test.hooks, ...copies };
    const { root } = test;
    const state = {
      name: guest?.name ?? outer.name,
      // Snapshots are found by the file and by the names from the root down.
      ...(guest && { entryFile: guest.file ?? test.entryFile, parent: { name: guest.suiteName, parent: root, root } }),
      hooks: test.hooks,
      skip: (reason = '') => void (this.skipReason ??= reason),
      todo: (reason = '') => void ((this.todoReason ??= reason), this.holdReports()),
      getRunArgs: () => this.#hookArgs(),
      createSubtest: (...declaration: unknown[]) => ({
        start: () => this.#start(test.createSubtest(...declaration), caller()),
      }),
    };
    this.#own = Object.create(test, {
      ...Object.getOwnPropertyDescriptors(state),
      mock: { get: () => this.#mocks() },
      signal: { get: () => (this.#controller ??= this.#newController()).signal },
      runOnlySubtests: { set: Reflect.set.bind(undefined, test, 'runOnlySubtests') },
    });
    // With what a `beforeEach` hook has put on `t`.
    this.t = Object.assign(new (outer.constructor as new (test: Test) => TestContext)(this.#own), outer);
    this.#borrowsSnapshots = this.#own.entryFile !== test.entryFile && !this.#snapshotFile();
    this.#firstSnapshot = this.#snapshotFile()?.nameCounts.get(this.t.fullName) ?? 1;
  }

  /** Keeps the subtests' results from the reporter until `close`, so that `excuse` can still change them. */
  holdReports(): void {
    this.#test.isClearToSend = () => false;
  }

  /** What node:test does after a body: waits for its hooks and subtests, and checks its plan. */
  settle(failureOf: (subtest: string, thrown: unknown) => Error): Promise<void> | undefined {
    const hooks = this.#own.hooks.before.slice(this.#hooksBefore.before.length);
    if (!hooks.length && !this.#subtests.size) return this.#checkPlan();
    return (async () => {
      for (const hook of hooks) await this.#run(hook);
      for (const end of this.#subtests.values()) await end;
      const failed = [...this.#subtests.keys()].find(hasFailed);
      if (failed) throw failureOf(failed.name, firstThrownIn(failed));
      await this.#checkPlan();
    })();
  }

  /** What node:test does at the end of a test, as steps to run in order. */
  *end(failure: { readonly error?: unknown } | undefined): Iterable<() => unknown> {
    this.#own.passed = !failure;
    this.#own.error = failure ? new Error('The test failed.', { cause: failure.error }) : null;
    this.#test.hooks = this.#hooksBefore;
    for (const subtest of this.#subtests.keys()) if (subtest.endTime === null) subtest.abortController.abort();
    for (let hook; (hook = this.#takeAfterHook());) yield this.#run.bind(this, hook);
    this.#hasEnded = true;
    if (this.#controller) yield () => this.#controller!.abort();
    if (this.#tracker) yield () => this.#tracker!.reset();
  }

  /** Reports its failed subtests as todo, so that they fail neither the test nor the run. */
  excuse(reason: string): void {
    this.#excuse = reason;
    const failed = [...this.#subtests.keys()].filter(hasFailed);
    for (const subtest of failed) {
      subtest.todo(reason);
      failed.push(...subtest.subtests.filter(hasFailed));
    }
  }

  /** Lets a retry compare with the same snapshots again, and takes back those that this attempt wrote. */
  rewindSnapshots(): void {
    const file = this.#snapshotFile();
    const { fullName } = this.t;
    for (const [name, next] of file?.nameCounts ?? []) {
      if (name !== fullName && !name.startsWith(`${fullName} > `)) continue;
      const first = name === fullName ? this.#firstSnapshot : 1;
      file!.nameCounts.set(name, first);
      if (!this.#test.root.harness.snapshotManager!.updateSnapshots) continue;
      const key = escapeKey(name);
      for (let count = first; count < next; count++) delete file!.snapshots[`${key} ${count}`];
    }
  }

  /** At the end of the whole test. Code that timed out may have gone on using its `t`. */
  close(): void {
    for (let hook; (hook = this.#takeAfterHook());) this.#test.hooks.after.push(hook);
    this.#tracker?.reset();
    // An update would write that file anew with only these snapshots in it.
    if (this.#borrowsSnapshots) this.#test.root.harness.snapshotManager?.cache.delete(this.#own.entryFile);
    if (!Object.hasOwn(this.#test, 'isClearToSend')) return;
    delete this.#test.isClearToSend;
    this.#test.processReadySubtestRange(false);
  }

  #start(subtest: Test, place: Place | undefined): Promise<void> {
    subtest.loc = place ?? subtest.loc;
    if (this.#excuse !== undefined) {
      subtest.todo(this.#excuse);
      subtest.abortController.abort();
    }
    const end = subtest.start();
    this.#subtests.set(subtest, end);
    return end;
  }

  #checkPlan(): Promise<void> | undefined {
    return Object.hasOwn(this.#own, 'plan') && this.skipReason === undefined ? this.#own.plan!.check() : undefined;
  }

  #takeAfterHook(): Hook | undefined {
    return this.#own.hooks.after.splice(this.#hooksBefore.after.length, 1)[0];
  }

  async #run(hook: Hook): Promise<void> {
    await hook.run(this.#hookArgs());
    if (hook.error) throw thrownBy(hook);
  }

  #hookArgs(): object {
    return { ctx: this.t, args: [this.t] };
  }

  #mocks(): TestContext['mock'] {
    const tracker = (this.#tracker ??= this.#newTracker());
    // Code that timed out goes on beside a retry or a later test, which must not get its mocks.
    if (this.#hasEnded && !this.#own.passed) nextTick(() => tracker.reset());
    return tracker;
  }

  #newTracker(): TestContext['mock'] {
    const tracker = newTracker();
    // A `beforeEach` hook may have enabled the timers of the real `t`, for the test to advance.
    const value = timersAreFake() && this.#test.mock?.timers;
    return value ? Object.defineProperty(tracker, 'timers', { value }) : tracker;
  }

  #newController(): AbortController {
    const controller = new AbortController();
    const { signal } = this.#test;
    if (signal.aborted || this.#hasEnded) controller.abort(signal.reason);
    else signal.addEventListener('abort', () => controller.abort(signal.reason), { signal: controller.signal });
    return controller;
  }

  #snapshotFile(): SnapshotFile | undefined {
    return this.#test.root.harness.snapshotManager?.cache.get(this.#own.entryFile);
  }
}

/**
 * `--test-rerun-failures` takes a skipped test for one that passed, and finds it again by the place where it was
 * reported. No test is declared at column 0, so the next run comes to this one again, through the suites around it.
 */
export function keepForRerun(t: TestContext): void {
  for (let test = testBehind(t); test.parent; test = test.parent) test.loc &&= { ...test.loc, column: 0 };
}

function hasFailed({ passed, isTodo }: Test): boolean {
  return !passed && !isTodo;
}

function firstThrownIn(test: Test): unknown {
  const inner = test.subtests.find(hasFailed);
  return inner ? firstThrownIn(inner) : thrownBy(test);
}

/** node:test wraps what the user's code throws. A failure of its own has a text for its cause. */
function thrownBy({ error }: Pick<Hook, 'error'>): unknown {
  return error && Reflect.get(error, 'failureType') === 'testCodeFailure' ? error.cause : error;
}

/** Stands in for a message, and is given the Test. */
class Probe {
  test: Test | undefined;
}
let isProbed = false;

/** `t.diagnostic` hands its argument to a method of the Test, so that method is taught to answer a probe. */
function testBehind(t: TestContext): Test {
  if (!isProbed) {
    const prototype = prototypeOfTests(t);
    const { diagnostic } = prototype;
    prototype.diagnostic = function (this: Test, message) {
      if (message instanceof Probe) message.test = this;
      else diagnostic.call(this, message);
    };
    isProbed = true;
  }
  const probe = new Probe();
  Object.getPrototypeOf(t).diagnostic.call(t, probe);
  return probe.test!;
}

/** The class is not exported. A hook is an async resource, and an instance of a subclass. */
function prototypeOfTests(t: TestContext): Test {
  let hook: object | undefined;
  const watch = createHook({
    init: (_id, type, _trigger, resource) => void (type === 'Test' && (hook = resource)),
  }).enable();
  t.after(() => {});
  watch.disable();
  return Object.getPrototypeOf(Object.getPrototypeOf(hook));
}
