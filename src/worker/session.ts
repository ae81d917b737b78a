import { configsOfProcess, type Configs } from '../config/settings';
import { callSite } from '../declare/call-site';
import { explainAssertions } from '../loader/explain';
import { UsageError } from '../model/errors';
import type { Failure, RunEvent } from '../model/events';
import type { Location } from '../model/location';
import { groupsOf, runsOf } from '../model/lists';
import type { Settings } from '../model/settings';
import { andThen, entryOf, type AnyFunction, type Class } from '../model/values';
import type { Schedule, Selection } from '../plan/schedule';
import { realPathOf } from '../platform/files';
import { lazy } from '../platform/lazy';
import { restoreListeners } from '../platform/process-events';
import { realProcess } from '../platform/real-process';
import { errorOf, failProcess, printMessage } from '../report/for-runners';
import type { Engine } from '../run/engine';
import type { Adaptable, Group, SessionSetup } from './adapter';
import { Declarations, firstSuiteIn } from './declarations';
import { CaseEntry, placeholderGroup } from './entries';
import { Guard } from './guard';
import { linkToRun, warningsShown } from './link';
import { Pipeline, type PipelineOptions } from './pipeline';
import { becomeWorker, runSetup } from './setup';
import { Standalones } from './standalone';

const setupFixtures = lazy(() => require('./setup-fixture') as typeof import('./setup-fixture'));

/** What our own runners can ask of a session, beside what `testjig/core` offers. */
export interface SessionOptions extends SessionSetup, Selection, Omit<PipelineOptions, 'emit'> {
  /** Gets all events, and so takes over showing warnings, notes and the failures of the run. */
  readonly onEvent?: (event: RunEvent) => void;
  /** The tests are only listed, so the config's `setup` gets no fixture. */
  readonly runsNoTests?: boolean;
}

export interface Planned extends Schedule {
  readonly pipeline: Pipeline;
}

/** Collects, plans and runs the tests of one process, under any runner. */
export class Session implements Adaptable {
  readonly standalones = new Standalones((file) => this.pipelineOf(file));
  /** Set from `guard` until the session closes, or for good once a signal has come. */
  activeGuard: Guard | undefined;
  readonly #configs: Configs;
  readonly #declarations = new Declarations();
  readonly #pipelines = new Map<string | undefined, Pipeline>();
  readonly #failures: Failure[] = [];
  #closed = false;
  /** The guard was made for `setup`, before the runner had added the listeners that it must stand in front of. */
  #isGuardEarly = false;

  constructor(private readonly options: SessionOptions = {}) {
    this.#configs = configsOfProcess(options.loadModule);
    if (options.runsSuites) becomeWorker();
    // Vitest and Jest compile through us, with no loader in their workers.
    explainAssertions();
  }

  get engines(): Engine[] {
    return [...this.#pipelines.values()].map(({ engine }) => engine);
  }

  get hasAbandoned(): boolean {
    return this.engines.some((engine) => engine.hasAbandoned);
  }

  async pipelineOf(file: string): Promise<Pipeline> {
    const settings = await this.#configs.settingsFor(file);
    return entryOf(this.#pipelines, settings.configFile, () => {
      const { shuffle } = settings;
      if (shuffle !== undefined && !this.options.onEvent)
        printMessage({ type: 'note', text: `Shuffled with --shuffle=${shuffle}` });
      return new Pipeline(settings, { ...this.options, emit: (event) => this.#onEvent(event) });
    });
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  async prepare(file: string): Promise<void> {
    const settings = await this.#configs.settingsFor(realPathOf(file));
    await runSetup(settings, () => (this.options.runsNoTests ? undefined : this));
  }

  async fixtureForSetup({ configFile }: Settings, name: unknown, at: Location | undefined): Promise<unknown> {
    if (this.#closed) {
      const remedy = 'Await it in setup().';
      throw new UsageError("The get() of the config's setup() was called after the last test.", { at, remedy });
    }
    // The command has a guard of its own.
    if (!this.activeGuard && !this.options.onEvent) {
      this.guard();
      this.#isGuardEarly = true;
    }
    const locate = (): Location => at ?? { file: configFile!, line: 1, column: 1 };
    return setupFixtures().fixtureForSetup(await this.pipelineOf(configFile!), name, locate);
  }

  async plan(named?: readonly string[]): Promise<Group[]> {
    const files = this.#declarations.filesFor(named?.map(realPathOf));
    const groups = await this.groups(files);
    if (groups.length > 0 || !files) return groups;
    const suite = firstSuiteIn(files);
    const file = suite?.file ?? files[0]!;
    if (this.#failures.length > 0)
      return [placeholderGroup(file, 'planning', { status: 'failed', error: this.#takeFailures(), notes: [] })];
    return suite ? [placeholderGroup(file, 'no test is selected', { status: 'skipped', notes: [] })] : [];
  }

  /** One schedule for each config, of the suites that these files, or without them any, have declared since the last call. */
  async schedule(files?: readonly string[]): Promise<Planned[]> {
    const { suites, faults } = this.#declarations.take(files);
    const classesOf = new Map<Pipeline, Class[]>();
    for (const inFile of groupsOf(suites, ({ file }) => file))
      entryOf(classesOf, await this.pipelineOf(inFile[0]!.file), () => []).push(...inFile.map((suite) => suite.class));
    const planned: Planned[] = [];
    for (const [pipeline, classes] of classesOf)
      planned.push({ ...(await pipeline.schedule(classes, this.options)), pipeline });
    for (const error of [...faults, ...planned.flatMap(onlyInCi)])
      this.#onEvent({ type: 'failure', failure: { phase: 'plan', error } });
    return planned;
  }

  /** `schedule`, as a runner takes it. */
  async groups(files?: readonly string[]): Promise<Group[]> {
    return (await this.schedule(files)).flatMap(({ cases, pipeline: { engine } }) =>
      runsOf(cases, ({ test }) => test.suite).map((visit, index, visits): Group => {
        const { name, file, concurrency, locate } = visit[0]!.test.suite;
        const entries = visit.map((testCase) => new CaseEntry(testCase, engine, () => this.activeGuard));
        const end: Group['end'] = () => andThen(engine.leaveFor(visits[index + 1]?.[0]), () => this.#throwFailures());
        return { name, file, concurrency, locate, entries, end };
      }),
    );
  }

  /** Calls `body` with the fixtures that it asks for, in one function scope. */
  run(fixtures: Class, body: AnyFunction): Promise<unknown> {
    return this.standalones.run({ ...callSite(), via: 'run', fixtures, body }, () => this.#closed);
  }

  /** `onIdle` is to close the session: the process is about to end, and the runner has not done so. */
  guard(onIdle = (): void => void this.close().catch(failProcess)): void {
    if (this.activeGuard && (!this.#isGuardEarly || this.activeGuard.interrupted)) return;
    this.activeGuard?.release();
    this.#isGuardEarly = false;
    this.activeGuard = new Guard(() => this.engines, onIdle);
    this.activeGuard.exitOnInterrupt((reason) => {
      for (const engine of this.engines) engine.interrupt(reason);
      return this.close();
    });
  }

  /** Ends every scope, and throws what has failed the run since the last `end` of a group. */
  async close(): Promise<void> {
    for (const engine of this.engines.reverse()) await engine.close();
    this.#closed = true;
    this.#declarations.close();
    if (!this.activeGuard?.interrupted) {
      this.activeGuard?.release();
      this.activeGuard = undefined;
      // The process outlives a sandbox, and would keep its worker index.
      if (realProcess !== process) await linkToRun().close();
    }
    await warningsShown();
    this.#throwFailures();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #onEvent(event: RunEvent): void {
    if (event.type === 'case-start' || event.type === 'case-end') restoreListeners();
    if (this.options.onEvent) this.options.onEvent(event);
    else if ('text' in event) printMessage(event);
    else if (event.type === 'failure' && this.#closed) failProcess(errorOf([event.failure]));
    else if (event.type === 'failure') this.#failures.push(event.failure);
  }

  #takeFailures(): Error {
    return errorOf(this.#failures.splice(0));
  }

  #throwFailures(): void {
    if (this.#failures.length > 0) throw this.#takeFailures();
  }
}

/** An `@only` that was left in would let CI pass without most of its tests. */
function onlyInCi({ focused }: Schedule): Error[] {
  const { CI } = process.env;
  if (!focused || !CI || CI === 'false') return [];
  const problem = `${focused.test.title} has @only, and CI is set.`;
  return [new UsageError(problem, { at: focused.locate(), remedy: 'Remove @only, so that all tests run.' })];
}
