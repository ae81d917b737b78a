import { realpathSync } from 'node:fs';
import { loadConfigsWith } from '../config/load-config';
import { forgetSettings, loadSettings } from '../config/settings';
import { claimTests, declaredClasses, forgetClasses, isSuite, type ClassRecord } from '../declare/registry';
import type { AnyFunction, Class } from '../model/values';
import { runSetup } from '../worker/setup';
import type { Adaptable, Entry, Group, Report, SessionSetup } from '../worker/adapter';
import { ProcessGuard } from './process-guard';
import { LiveSession } from '../worker/session';

/** The session of `testjig/core`, which is all that the adapters for Mocha, Vitest and Jest know of the engine. */
export class AdaptedSession implements Adaptable {
  readonly #live: LiveSession;
  readonly #guard: ProcessGuard;
  /** A process may outlive its sessions, and keep some of its modules from one to the next. */
  readonly #earlier = new Set(declaredClasses());
  readonly #plannedFiles = new Set<string>();

  constructor({ runsSuites = false, loadModule }: SessionSetup) {
    this.#live = new LiveSession({ hosted: runsSuites });
    this.#guard = new ProcessGuard(this.#live);
    if (runsSuites) claimTests();
    if (loadModule && loadConfigsWith(loadModule)) forgetSettings();
  }

  get hasAbandoned(): boolean {
    return this.#live.engines.some((engine) => engine.hasAbandoned);
  }

  run(fixtures: Class, body: AnyFunction): Promise<unknown> {
    return this.#live.run(fixtures, body);
  }

  async prepare(file: string): Promise<void> {
    await runSetup(await loadSettings(realPathOf(file)));
  }

  async plan(files?: readonly string[]): Promise<Group[]> {
    const fresh = new Set(declaredClasses().flatMap((record) => (this.#earlier.has(record) ? [] : record.file)));
    forget((record) => this.#earlier.has(record) && fresh.has(record.file));

    const named = files?.map(realPathOf);
    // As under node:test: a file that has suites runs only its own, and one that has none runs those that it imports.
    const wanted = named && (suitesOf(named).length ? named : [...named, ...fresh]);
    for (const file of wanted ?? []) this.#plannedFiles.add(file);
    const groups = await this.#live.plan(wanted);
    if (groups.length === 0) return wanted ? this.#inPlaceOfCases(wanted) : [];
    return groups.map((group) => ({ ...group, entries: group.entries.map((entry) => this.#guard.over(entry)) }));
  }

  guard(): void {
    this.#guard.start();
  }

  async close(): Promise<void> {
    try {
      await this.#guard.close();
    } finally {
      forget(({ file }) => this.#plannedFiles.has(file));
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Runners take a file without tests for a fault of its own, which would hide the real one, or be none. */
  #inPlaceOfCases(files: readonly string[]): Group[] {
    const [suite] = suitesOf(files);
    const file = suite?.file ?? files[0]!;
    try {
      this.#live.throwFailures();
      return suite ? [groupOfOne(file, 'no test is selected', { status: 'skipped', notes: [] })] : [];
    } catch (error) {
      return [groupOfOne(file, 'planning', { status: 'failed', error: error as Error, notes: [] })];
    }
  }
}

function groupOfOne(file: string, name: string, report: Report): Group {
  const locate: Entry['locate'] = () => ({ file, line: 1, column: 1 });
  const marked = report.status === 'skipped' ? 'skipped' : undefined;
  const entry: Entry = { name, timeout: undefined, marked, locate, run: () => report };
  return { name: 'testjig', file, concurrency: 1, entries: [entry], locate, end() {} };
}

function suitesOf(files: readonly string[]): ClassRecord[] {
  const among = new Set(files);
  return declaredClasses().filter((record) => isSuite(record) && among.has(record.file));
}

function forget(isStale: (record: ClassRecord) => boolean): void {
  forgetClasses(new Set(declaredClasses().filter(isStale)));
}

/** A class knows its file by the real path, in this system's spelling. */
function realPathOf(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    // The runner reports a missing file when it loads it.
    return file;
  }
}
