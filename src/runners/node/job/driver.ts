import { describe, it, type TestContext } from 'node:test';
import { original } from '../../../declare/call-site';
import type { Case } from '../../../model/case';
import { restoreListeners } from '../../../platform/process-events';
import { NativePromise } from '../../../platform/promises';
import { now, setImmediate } from '../../../platform/timers';
import type { MaybePromise } from '../../../model/values';
import { runsOf } from '../../../model/lists';
import type { Engine } from '../../../run/engine';
import { CaseEntry } from '../../../worker/entries';
import type { KeepsPlain, PlainPlace } from '../../../worker/job/names';
import { runEntry } from '../register';
import type { Feed } from './feed';
import type { Visit } from '../../../worker/job/visits';
import { TopLevelHooks, type DeferredTests } from '../../../platform/node-test/deferred';
import { cancel, prune } from '../../../platform/node-test/prune';
import { LEFT_OUT, type NodeTest, type NodeTestRun } from '../../../platform/node-test/root';

/** Tests that never wait would keep signals and messages from being heard, so the event loop gets a turn this often. */
const TURN_MS = 25;

/** What the driver asks of the job that it works for. */
export interface DriverContext {
  readonly engine: Engine;
  readonly deferred: DeferredTests;
  readonly feed: Feed;
  isStopped(): boolean;
}

function placeOf({ loc, subtests }: NodeTest): PlainPlace {
  return { at: loc && original(loc), inner: () => subtests.map((test) => placeOf(test).at) };
}

/** Hands tests to node:test, one top-level test or suite at a time. */
export class Driver {
  readonly #shared: TopLevelHooks;
  readonly #runningPlain = new Set<NodeTest>();
  #lastTurn = now();
  #pendingTurn: Promise<void> | undefined;

  constructor(
    private readonly node: NodeTestRun,
    private readonly context: DriverContext,
  ) {
    this.#shared = new TopLevelHooks(node.root, context.deferred.sharedHooks, (error) => context.feed.fail(error));
    this.#shared.surroundEach();
  }

  /** `keeps` chooses among the plain tests, and `next` is the case that comes after this visit. */
  async visit({ file, plain, cases, skipped }: Visit, keeps: KeepsPlain, next?: Case): Promise<void> {
    const { deferred, feed, isStopped } = this.context;
    const { tests, hooks: declared } = deferred.in(file);
    const hooks = new TopLevelHooks(this.node.root, declared, (error) => feed.fail(error, file));
    const stopSurrounding = hooks.surroundEach();
    const begin = async (): Promise<boolean> => (await this.#shared.begin()) && hooks.begin();
    this.node.root.entryFile = feed.results.file = file;

    for (const declaration of plain ? tests : []) if (!isStopped()) await this.#runPlain(declaration, keeps, begin);
    if (plain) await this.#leaveFor(cases[0] ?? next);
    const suites = runsOf(cases, ({ test }) => test.suite);
    for (const [index, suite] of suites.entries()) {
      if (isStopped() || !(await begin())) break;
      await this.#runSuite(suite, skipped);
      await this.#leaveFor(suites[index + 1]?.[0] ?? next);
    }
    await hooks.end();
    feed.settleOutput();
    stopSurrounding();
  }

  /** Cancels the plain tests that are running, and says whether there was one. Their hooks still run. */
  cancelPlain(error: Error): boolean {
    const running = [...this.#runningPlain];
    this.#runningPlain.clear();
    for (const test of running) cancel(test, error);
    return running.length > 0;
  }

  end(): Promise<void> {
    return this.#shared.end();
  }

  async #runPlain(declaration: unknown[], keeps: KeepsPlain, begin: () => Promise<boolean>): Promise<void> {
    const { feed, isStopped } = this.context;
    const test = this.node.atTopLevel(() => this.node.root.createSubtest(...declaration) as NodeTest);
    let mayRun = false;
    const mayStart = (inner: NodeTest, path: readonly string[]): boolean => {
      if (!mayRun || isStopped()) return false;
      if (inner.buildSuite) return true;
      this.#runningPlain.add(inner);
      restoreListeners();
      feed.plainStarted(path, inner);
      return true;
    };
    const ended = (inner: NodeTest): void => {
      this.#runningPlain.delete(inner);
      feed.results.runningPlain.delete(inner);
      feed.bodyEnded(inner);
    };
    mayRun =
      (await prune(test, { keeps: (path, tests) => keeps(path, () => tests.map(placeOf)), mayStart, ended })) &&
      (await begin());
    feed.results.expect();
    await this.#turn();
    await test.start();
    feed.results.flush();
  }

  async #runSuite(cases: readonly Case[], skipped: Visit['skipped']): Promise<void> {
    const { engine, feed, isStopped } = this.context;
    const { name, concurrency } = cases[0]!.test.suite;
    const run = (testCase: Case, t: TestContext): MaybePromise<void> => {
      const reason = isStopped() ? LEFT_OUT : skipped?.get(testCase);
      return reason ? t.skip(reason) : runEntry(new CaseEntry(testCase, engine, undefined, ({ notes }) => notes), t);
    };
    const declare = (): void => {
      for (const testCase of cases)
        void it(testCase.name, (t) => this.#turn()?.then(() => run(testCase, t)) ?? run(testCase, t));
    };
    feed.results.expect(cases);
    await this.node.runSuite(() => describe(name, { concurrency }, declare));
    feed.results.flush();
  }

  async #leaveFor(next: Case | undefined): Promise<void> {
    const { engine, feed, isStopped } = this.context;
    await engine.leaveFor(isStopped() ? undefined : next);
    feed.settleOutput();
  }

  /** Cases that come while one is pending wait for the same, so that none overtakes another. */
  #turn(): Promise<void> | undefined {
    if (this.#pendingTurn || now() - this.#lastTurn < TURN_MS) return this.#pendingTurn;
    // Twice, because the first may come before the loop has polled.
    const turn = new NativePromise<void>((resolve) => setImmediate(() => setImmediate(resolve)));
    void turn.then(() => {
      this.#lastTurn = now();
      this.#pendingTurn = undefined;
    });
    return (this.#pendingTurn = turn);
  }
}
