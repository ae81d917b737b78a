import { configsOfProcess } from '../../../config/settings';
import type { Worker } from '../../../coordinator/coordinator';
import { claimTests } from '../../../declare/registry';
import { hostConnector } from '../../../host/connect';
import { saveOwnBytecode } from '../../../loader/own-modules';
import { interruptedBy } from '../../../model/errors';
import { printable } from '../../../model/ids';
import { shortPath } from '../../../model/location';
import { lazy } from '../../../platform/lazy';
import { DeferredTests } from '../../../platform/node-test/deferred';
import { openNodeTest, type NodeTestRun } from '../../../platform/node-test/root';
import { interceptOutput } from '../../../platform/output';
import { NativePromise, whenSettled } from '../../../platform/promises';
import { startedIn } from '../../../platform/real-process';
import { setImmediate } from '../../../platform/timers';
import { Guard, neverSettles } from '../../../worker/guard';
import type { JobInputs } from '../../../worker/inputs/job-inputs';
import { startRecording } from '../../../worker/inputs/recording';
import type { Dispatcher, Job } from '../../../worker/job/job';
import { Selector } from '../../../worker/job/selector';
import { serve } from '../../../worker/job/serve';
import type { Pipeline } from '../../../worker/pipeline';
import { Session, type Planned } from '../../../worker/session';
import { injectInto } from '../inject';
import { Driver } from './driver';
import { Feed } from './feed';
import { notesWithFacts } from './injected';
import { loadFiles } from './load';

const jobInputs = lazy(
  () => require('../../../worker/inputs/job-inputs') as typeof import('../../../worker/inputs/job-inputs'),
);

/** Loads, plans and runs one job of the command in this process, on node:test. */
export class JobRun implements Worker {
  readonly #session: Session;
  readonly #inputs: JobInputs | undefined;
  #guard: Guard | undefined;
  #stopped = false;
  #feed!: Feed;
  #selector!: Selector;
  #driver: Driver | undefined;
  /** Ends the wait for the step of the job that is under way. */
  #giveUp: ((reason: Error) => void) | undefined;

  constructor(
    private readonly job: Job,
    private readonly dispatcher: Dispatcher,
  ) {
    configsOfProcess().flags = job.flags;
    this.#inputs = job.recordsInputs ? new (jobInputs().JobInputs)(startRecording()) : undefined;
    this.dispatcher = this.#inputs?.listeningTo(dispatcher) ?? dispatcher;
    this.#session = new Session({
      dry: job.dry,
      runsNoTests: job.dry || job.listing !== undefined,
      connectHost: hostConnector((record) => ('instance' in record && !job.needs.instances) || dispatcher.send(record)),
      onEvent: (event) => {
        this.#inputs?.onEvent(event);
        this.#feed.onEvent(event);
        if (event.type === 'case-end' && this.#feed.hasReachedMaxFailures) this.stop();
      },
      select: (cases) => this.#selector.select(cases),
      first: job.lastFailed === 'first' ? (testCase) => this.#selector.goesFirst(testCase) : undefined,
    });
    claimTests({ inject: injectInto(this.#session, notesWithFacts) });
  }

  async run(): Promise<void> {
    const { job, dispatcher } = this;
    const session = this.#session;
    const path = job.files[0]?.path ?? startedIn;
    const pipeline = await session.pipelineOf(path);
    const node = await openNodeTest();
    // What `t.workerId` gives.
    process.env.NODE_TEST_WORKER_ID = String(job.workerId ?? 1);
    const feed = (this.#feed = new Feed(job, dispatcher, node.root, pipeline.settings));
    feed.skippedByMark = this.#inputs?.skippedByMark;
    const stopCapturing = job.captures ? interceptOutput((text) => feed.capture.add(text)) : undefined;
    this.#guard = new Guard(
      () => session.engines,
      () => this.#stalled(),
    );

    if (await this.#attempt(undefined, 'load', () => session.prepare(path))) await this.#runFiles(pipeline, node);
    await session.close();
    // A rejection that nobody handles is noticed only now.
    await new NativePromise((resolve) => setImmediate(resolve));
    await node.close();
    feed.close();
    if (process.exitCode && feed.failures === 0) feed.fail(`The tests left process.exitCode at ${process.exitCode}.`);
    feed.settleOutput(0);
    if (this.#inputs) dispatcher.send({ type: 'inputs', ...this.#inputs.report(pipeline.settings.configFile) });
    stopCapturing?.();
  }

  stop(): void {
    this.#stopped = true;
    for (const engine of this.#session.engines) engine.stopWaiting('the run was stopped while it waited');
  }

  interrupt(signal: string): void {
    const reason = interruptedBy(signal);
    this.#stopped = true;
    for (const engine of this.#session.engines) engine.interrupt(reason);
    if (this.#driver) this.#driver.cancelPlain(reason);
    else this.#giveUp?.(reason);
  }

  abandon(): string {
    return this.#guard?.describeLeft() ?? '';
  }

  async #runFiles(pipeline: Pipeline, node: NodeTestRun): Promise<void> {
    const { job, dispatcher } = this;
    const feed = this.#feed;
    const isStopped = (): boolean => this.#stopped || feed.hasReachedMaxFailures;
    const { deferred, files } = await loadFiles(job.files, node.root, async (file, load) => {
      dispatcher.send({ type: 'loading', file });
      feed.stillRunning.begin(file, () => `loading of ${printable(shortPath(file))}`);
      return !isStopped() && this.#attempt(file, 'load', load).finally(() => feed.stillRunning.end(file));
    });
    dispatcher.send({ type: 'loading' });
    const withPlainTests = job.files
      .map(({ path }) => path)
      .filter((path) => files.has(path) && deferred.in(path).tests.length > 0);
    this.#inputs?.loaded(files, withPlainTests, deferred.helpers);
    const selector = (this.#selector = new Selector(job, pipeline.settings, files, withPlainTests));
    const planMore = async (): Promise<Planned> => {
      const [planned] = await this.#session.schedule([...files.keys()]);
      if (planned) this.#inputs?.planned(planned);
      selector.planned(planned?.candidates);
      return planned ?? { suites: [], cases: selector.select([]), collected: 0, pipeline };
    };
    let planned!: Planned;
    if (!(await this.#attempt(undefined, 'load', async () => (planned = await planMore())))) return;

    // A dry run calls none of the files' own hooks either.
    const context = { engine: pipeline.engine, deferred: job.dry ? new DeferredTests() : deferred, feed, isStopped };
    const driver = (this.#driver = new Driver(node, context));
    const visit = this.#inputs?.following(driver.visit.bind(driver), isStopped) ?? driver.visit.bind(driver);
    await this.#attempt(undefined, 'process', () =>
      serve({ job, dispatcher, planned, planMore, selector, visit, isStopped }),
    );
    await this.#attempt(undefined, 'process', () => driver.end());
    saveOwnBytecode();
  }

  /** Nothing of the engine's is being awaited, so it is a plain test, one of its hooks, or a file's own code. */
  #stalled(): void {
    if (!this.#driver?.cancelPlain(neverSettles())) this.#giveUp?.(neverSettles());
    if (this.#giveUp) setImmediate(() => {});
  }

  /** Says whether `work` went well. */
  async #attempt(file: string | undefined, phase: 'load' | 'process', work: () => unknown): Promise<boolean> {
    try {
      await new NativePromise((resolve, reject) => {
        this.#giveUp = reject;
        void whenSettled(work(), resolve, reject);
      });
      return true;
    } catch (error) {
      this.#feed.fail(error, file, phase);
      return false;
    } finally {
      this.#giveUp = undefined;
      this.#feed.settleOutput();
    }
  }
}
