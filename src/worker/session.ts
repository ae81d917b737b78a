import { loadSettings } from '../config/settings';
import { callSite } from '../declare/call-site';
import { declaredClasses, isSuite, type ClassRecord } from '../declare/registry';
import type { Case } from '../model/case';
import { Skip, UsageError } from '../model/errors';
import type { Failure, RunEvent } from '../model/events';
import { errorOf } from '../model/failure';
import type { Settings } from '../model/settings';
import { andThen, entryOf, type AnyFunction, type Class, type MaybePromise } from '../model/values';
import { groupsOf, runsOf } from '../model/lists';
import type { Schedule, Selection } from '../plan/schedule';
import type { Engine } from '../run/engine';
import type { Group } from './adapter';
import { CaseEntry } from './case-entry';
import { Project } from './pipeline';
import { forgottenSuiteFaults, onlyInCiFaults } from './run-faults';
import type { Standalone } from './standalone';

/** What the command can ask of a session, and other runners cannot. */
export interface SessionOptions extends Selection {
  /** In place of the nearest config and `TESTJIG_ARGS`. */
  readonly settings?: Settings;
  /** Hears all events, and so takes over showing warnings, notes and the failures of the run. */
  readonly onEvent?: (event: RunEvent) => void;
  /** Walk the schedule and tell its events, but call no fixture and no test. */
  readonly dry?: boolean;
  /** False keeps session fixtures in this process, even when the run has a host. */
  readonly hosted?: boolean;
}

export interface Planned extends Schedule {
  readonly project: Project;
}

/** Collects, plans and runs in one process. `testjig/core` shows a part of it as `Session`. */
export class LiveSession {
  readonly #projects = new Map<Settings, Project>();
  readonly #planned = new WeakSet<ClassRecord>();
  readonly #failures: Failure[] = [];
  #closed = false;

  constructor(private readonly options: SessionOptions = {}) {}

  get engines(): Engine[] {
    return [...this.#projects.values()].map(({ engine }) => engine);
  }

  /** Plans the suites that these test files declared; without files, all that no earlier call has planned. */
  async plan(files?: readonly string[]): Promise<Group[]> {
    return this.groupsOf(await this.schedule(files));
  }

  /** `plan`, as plain data: one schedule for each config. */
  async schedule(files?: readonly string[]): Promise<Planned[]> {
    const wanted = files && new Set(files);
    const records = declaredClasses().filter(
      (record) => !this.#planned.has(record) && (wanted?.has(record.file) ?? true),
    );
    for (const record of records) this.#planned.add(record);
    const faults = forgottenSuiteFaults(records, files ?? process.argv.slice(1, 2));

    const classesOf = new Map<Project, Class[]>();
    for (const suites of groupsOf(records.filter(isSuite), ({ file }) => file)) {
      entryOf(classesOf, await this.projectOf(suites[0]!.file), () => []).push(...suites.map((suite) => suite.class));
    }
    const planned: Planned[] = [];
    for (const [project, classes] of classesOf) {
      const schedule = await project.schedule(classes, this.options);
      planned.push({ ...schedule, project });
      faults.push(...onlyInCiFaults(schedule));
    }
    for (const error of faults) this.#hear({ type: 'failure', failure: { phase: 'plan', error } });
    return planned;
  }

  groupsOf(planned: readonly Planned[]): (Group & { readonly entries: readonly CaseEntry[] })[] {
    return planned.flatMap(({ cases, project: { engine } }) =>
      runsOf(cases, (one) => one.test.suite).map((visit, index, visits) => {
        const { name, file, concurrency, locate } = visit[0]!.test.suite;
        const end = (): MaybePromise<void> =>
          andThen(engine.leaveFor(visits[index + 1]?.[0]), () => this.throwFailures());
        return { name, file, concurrency, locate, end, entries: visit.map((one) => new CaseEntry(one, engine)) };
      }),
    );
  }

  async projectOf(file: string): Promise<Project> {
    const settings = this.options.settings ?? (await loadSettings(file));
    return entryOf(this.#projects, settings, () => {
      const { shuffle } = settings;
      const seed = `Shuffled with --shuffle=${shuffle}`;
      if (shuffle !== undefined && !this.options.onEvent) this.#hear({ type: 'note', text: seed });
      return new Project(settings, (event) => this.#hear(event), this.options.dry, this.options.hosted ?? true);
    });
  }

  async casesOf(standalone: Standalone): Promise<{ cases: Case[]; engine: Engine }> {
    const project = await this.projectOf(standalone.file);
    const { casesOfFunction } = require('./standalone') as typeof import('./standalone');
    return { cases: await casesOfFunction(standalone, project), engine: project.engine };
  }

  /** Calls `body` with the fixtures that it asks for, in one function scope. */
  async run(fixtures: Class, body: AnyFunction): Promise<unknown> {
    const called = { ...callSite(), via: 'run', name: 'run', fixtures, body };
    const { cases, engine } = await this.casesOf(called);
    const [one] = cases as [Case];
    if (this.#closed)
      throw new UsageError('run() was called after its session had closed.', {
        at: one.locate(),
        remedy: 'Await it before the session closes, or open another.',
      });
    if (cases.length > 1) {
      throw new UsageError(
        `The function given to run() runs once, and needs "${one.bindings[0]!.name}", which has params.`,
        {
          at: one.locate(),
          remedy: 'Override that fixture with one that has a single value, in a subclass.',
        },
      );
    }
    let value: unknown;
    const { status, failures, reason, notes } = await engine.runCase(one, {}, (returned) => (value = returned));
    for (const text of notes) this.#hear({ type: 'note', text });
    if (status === 'passed') return value;
    if (status !== 'failed') throw new Skip(`Skipped${reason ? `: ${reason}` : ''}`);
    throw failures.length === 1 && !failures[0]!.fixture ? failures[0]!.error : errorOf(failures);
  }

  /** Ends every scope, and throws what has failed the run since the last `end` of a group. */
  async close(): Promise<void> {
    for (const engine of this.engines.reverse()) await engine.close();
    this.#closed = true;
    this.throwFailures();
  }

  #hear(event: RunEvent): void {
    if (this.options.onEvent) return this.options.onEvent(event);
    if (event.type === 'warning') process.stderr.write(`testjig: warning: ${event.text}\n`);
    else if (event.type === 'note') process.stderr.write(`testjig: ${event.text}\n`);
    else if (event.type === 'failure' && this.#closed) failProcess(errorOf([event.failure]));
    else if (event.type === 'failure') this.#failures.push(event.failure);
  }

  throwFailures(): void {
    if (this.#failures.length) throw errorOf(this.#failures.splice(0));
  }
}

/** For a failure that no runner will report. */
export function failProcess(error: Error): void {
  process.stderr.write(`${error.message}\n`);
  process.exitCode = 1;
}
