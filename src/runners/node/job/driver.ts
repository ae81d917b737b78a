import type { TestContext } from 'node:test';
import type { Case } from '../../../model/case';
import { now, setImmediate } from '../../../platform/timers';
import type { MaybePromise } from '../../../model/values';
import { runsOf } from '../../../model/lists';
import type { Engine } from '../../../run/engine';
import { CaseEntry } from '../../../worker/case-entry';
import { runEntry } from '../register';
import type { Feed } from './feed';
import type { Visit } from '../../../worker/job/visits';
import type { Held } from '../../../platform/node-test/deferred';
import { TopLevelHooks } from '../../../platform/node-test/hooks';
import { prune } from '../../../platform/node-test/prune';
import { LEFT_OUT, type NodeTest, type NodeTestRun } from '../../../platform/node-test/root';

/** Tests that never wait would keep signals and messages from being heard, so the event loop gets a turn this often. */
const TURN_MS = 25;

/** What the driver asks of the job that it works for. */
export interface Direction {
  readonly engine: Engine;
  readonly held: Held;
  readonly feed: Feed;
  isStopped(): boolean;
}

/** Hands tests to node:test, one top-level test or suite at a time. */
export class Driver {
  readonly #shared: TopLevelHooks;
  readonly #runningPlain = new Set<NodeTest>();
  #lastTurn = now();

  constructor(
    private readonly node: NodeTestRun,
    private readonly direction: Direction,
  ) {
    this.#shared = new TopLevelHooks(node.root, direction.held.sharedHooks, (error) => direction.feed.fail(error));
    this.#shared.surroundEach();
  }

  /** `keeps` chooses among the plain tests, and `next` is the case that comes after this visit. */
  async visit({ file, plain, cases }: Visit, keeps: (path: readonly string[]) => boolean, next?: Case): Promise<void> {
    const { held, feed, isStopped } = this.direction;
    const { tests = [], hooks: declared = [] } = held.files.get(file) ?? {};
    const hooks = new TopLevelHooks(this.node.root, declared, (error) => feed.fail(error, file));
    const stopSurrounding = hooks.surroundEach();
    const begin = async (): Promise<boolean> => (await this.#shared.begin()) && hooks.begin();
    this.node.root.entryFile = feed.results.file = file;

    for (const declaration of plain ? tests : []) if (!isStopped()) await this.#runPlain(declaration, keeps, begin);
    if (plain) await this.#leaveFor(cases[0] ?? next);
    const suites = runsOf(cases, ({ test }) => test.suite);
    for (const [index, suite] of suites.entries()) {
      if (isStopped() || !(await begin())) break;
      await this.#runSuite(suite);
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
    for (const test of running) {
      test.fail(error);
      test.abortController.abort();
    }
    return running.length > 0;
  }

  end(): Promise<void> {
    return this.#shared.end();
  }

  async #runPlain(
    declaration: unknown[],
    keeps: (path: readonly string[]) => boolean,
    begin: () => Promise<boolean>,
  ): Promise<void> {
    const { feed, isStopped } = this.direction;
    const test = this.node.atTopLevel(() => this.node.root.createSubtest(...declaration) as NodeTest);
    let mayRun = false;
    const mayStart = (inner: NodeTest, path: readonly string[]): boolean => {
      if (!mayRun || isStopped()) return false;
      if (inner.buildSuite) return true;
      this.#runningPlain.add(inner);
      feed.plainStarted(path, inner.loc);
      return true;
    };
    mayRun =
      (await prune(test, { keeps, mayStart, ended: (inner) => this.#runningPlain.delete(inner) })) && (await begin());
    feed.results.expect();
    await this.#turn();
    await test.start();
    feed.results.flush();
  }

  async #runSuite(cases: readonly Case[]): Promise<void> {
    const { describe, it } = require('node:test') as typeof import('node:test');
    const { engine, feed, isStopped } = this.direction;
    const { name, concurrency } = cases[0]!.test.suite;
    const run = (one: Case, t: TestContext): MaybePromise<void> =>
      isStopped() ? t.skip(LEFT_OUT) : runEntry(new CaseEntry(one, engine), t);
    const declare = (): void => {
      for (const one of cases) void it(one.name, (t) => this.#turn()?.then(() => run(one, t)) ?? run(one, t));
    };
    feed.results.expect(cases);
    await this.node.atTopLevel(() => describe(name, { concurrency }, declare));
    feed.results.flush();
  }

  async #leaveFor(next: Case | undefined): Promise<void> {
    const { engine, feed, isStopped } = this.direction;
    await engine.leaveFor(isStopped() ? undefined : next);
    feed.settleOutput();
  }

  #turn(): Promise<void> | undefined {
    if (now() - this.#lastTurn < TURN_MS) return undefined;
    // Twice, because the first may come before the loop has polled.
    return new Promise<void>((resolve) => setImmediate(() => setImmediate(resolve))).then(
      () => void (this.#lastTurn = now()),
    );
  }
}
