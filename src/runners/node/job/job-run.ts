import { loadSettings } from '../../../config/settings';
import { saveOwnBytecode } from '../../../loader/own-modules';
import { interruptedBy } from '../../../model/errors';
import { setImmediate } from '../../../platform/timers';
import { guardProcess, neverSettles } from '../../../worker/guard';
import { describeLeft } from '../../../report/left';
import { runSetup } from '../../../worker/setup';
import type { Engine } from '../../../run/engine';
import { runEntry } from '../register';
import type { Project } from '../../../worker/pipeline';
import { LiveSession, type Planned } from '../../../worker/session';
import { Driver } from './driver';
import { Held } from '../../../platform/node-test/deferred';
import { openNodeTest, type NodeTestRun } from '../../../platform/node-test/root';
import type { Stoppable } from '../../../coordinator/command/run';
import { commandRun } from '../../../cli/job/current';
import { Feed } from './feed';
import type { Client, Job } from '../../../worker/job/job';
import { loadFiles } from './load';
import { Selector } from '../../../worker/job/selector';
import { serve } from '../../../worker/job/serve';

/** Loads, plans and runs one job in this process. */
export class JobRun implements Stoppable {
  #stopped = false;
  #feed!: Feed;
  #engine: Engine | undefined;
  #selector!: Selector;
  #driver: Driver | undefined;
  /** Ends the wait for the step of the job that is under way. */
  #giveUp: ((reason: Error) => void) | undefined;

  constructor(
    private readonly job: Job,
    private readonly client: Client,
  ) {}

  async run(): Promise<void> {
    const { job, client } = this;
    const settings = await loadSettings(job.files[0]!.path);
    const node = await openNodeTest();
    const feed = (this.#feed = new Feed(job, client, node.root, settings.root));
    const session = new LiveSession({
      settings,
      dry: job.dry,
      onEvent: feed.hear,
      select: (cases) => this.#selector.select(cases),
      first: job.lastFailed === 'first' ? (one) => this.#selector.goesFirst(one) : undefined,
    });
    Object.assign(commandRun, { session, run: runEntry });
    const project = await session.projectOf(settings.root);
    this.#engine = project.engine;
    const stopCapturing = job.captures ? feed.capture.install() : undefined;
    guardProcess({ engines: () => session.engines, onIdle: () => this.#stalled() });

    if (await this.#attempt(undefined, 'load', () => runSetup(settings))) await this.#runFiles(session, project, node);
    await session.close();
    // A rejection that nobody handles is noticed only now.
    await new Promise((resolve) => setImmediate(resolve));
    await node.close();
    if (process.exitCode && feed.failures === 0) feed.fail(`The tests left process.exitCode at ${process.exitCode}.`);
    feed.settleOutput(0);
    stopCapturing?.();
  }

  stop(): void {
    this.#stopped = true;
  }

  interrupt(signal: string): void {
    const reason = interruptedBy(signal);
    this.stop();
    this.#engine?.interrupt(reason);
    if (this.#driver) this.#driver.cancelPlain(reason);
    else this.#giveUp?.(reason);
  }

  abandon(): string {
    return describeLeft(this.#engine?.liveInstances() ?? []);
  }

  async #runFiles(session: LiveSession, project: Project, node: NodeTestRun): Promise<void> {
    const { job, client } = this;
    const feed = this.#feed;
    const isStopped = (): boolean => this.#stopped || feed.failures >= (job.maxFailures ?? Infinity);
    const { held, files } = await loadFiles(job.files, node.root, async (file, load) => {
      client.send({ type: 'loading', file });
      return !isStopped() && this.#attempt(file, 'load', load);
    });
    client.send({ type: 'loading' });
    const withPlainTests = job.files.map(({ path }) => path).filter((path) => files.has(path) && held.hasTests(path));
    const selector = (this.#selector = new Selector(job, project.settings, files, withPlainTests));
    const plan = async (): Promise<Planned> =>
      (await session.schedule([...files.keys()]))[0] ?? {
        suites: [],
        cases: selector.select([]),
        collected: 0,
        project,
      };
    let planned!: Planned;
    if (!(await this.#attempt(undefined, 'load', async () => (planned = await plan())))) return;

    // A dry run calls none of the files' own hooks either.
    const direction = { engine: project.engine, held: job.dry ? new Held() : held, feed, isStopped };
    const driver = (this.#driver = new Driver(node, direction));
    const serving = { job, client, planned, planMore: plan, selector, driver, isStopped };
    await this.#attempt(undefined, 'process', () => serve(serving));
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
      await new Promise((resolve, reject) => {
        this.#giveUp = reject;
        Promise.resolve(work()).then(resolve, reject);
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
