// The half of the adapter for Vitest that lives in its workers: a test runner that adds the suites of each file.
import { Skip, UsageError } from '../../model/errors';
import type { Location } from '../../model/location';
import { connectHost } from '../../host/connect';
import { failProcess } from '../../report/for-runners';
import { linkToRun } from '../../worker/link';
import { Session } from '../../worker/session';
import type { Entry, Group } from '../../worker/adapter';

interface VitestTask {
  readonly file?: VitestTask;
  location?: Omit<Location, 'file'>;
  result?: { state: string; errors?: unknown[] };
}

interface VitestContext {
  readonly signal: AbortSignal;
  skip(condition?: unknown, note?: string): void;
}

interface VitestRunner {
  readonly config: { testTimeout: number; includeTaskLocation?: boolean };
  importFile(file: string, source: 'collect' | 'setup'): unknown;
  onAfterRunSuite(suite: VitestTask): unknown;
  onAfterRunFiles(files: unknown): unknown;
}

/** The module `vitest`, as a worker sees it. */
export interface VitestApi {
  readonly TestRunner: { new (config: unknown): VitestRunner; getCurrentSuite(): { tasks: VitestTask[] } };
  describe(name: string, options: object, body: () => void): void;
  it(name: string, options: object, body: (context: VitestContext) => unknown): void;
  afterAll(hook: () => unknown, timeout: number): void;
}

export function testRunnerFor(vitest: VitestApi, loadModule: (file: string) => unknown): unknown {
  if (!vitest.TestRunner) {
    throw new UsageError('testjig/vitest needs Vitest 4.1 or later, and this one is older.', {
      remedy: 'Upgrade vitest.',
    });
  }
  return class extends vitest.TestRunner {
    #session: Session | undefined;
    #file = '';

    /** A worker is given one file at a time. */
    onBeforeCollect([file]: [string]): void {
      // `vitest list` tells its workers nothing, but it starts no run.
      const runsNoTests = !linkToRun().hasCoordinator;
      this.#session = new Session({ runsSuites: true, loadModule, connectHost, runsNoTests });
      this.#file = file;
    }

    /** Vitest's `setupFiles` come through here first. What is thrown here is reported as the file's error. */
    override async importFile(file: string, source: 'collect' | 'setup'): Promise<void> {
      await this.#session!.prepare(this.#file);
      await super.importFile(file, source);
      if (source !== 'collect') return;
      for (const group of await this.#session!.plan([file])) addGroup(vitest, group, this.#session!, this.config);
    }

    /** Not an `afterAll`, which another hook's error would cancel. */
    override async onAfterRunSuite(suite: VitestTask): Promise<void> {
      if (suite.file === suite) await this.#session!.close().catch((error: Error) => fail(suite, error));
      await super.onAfterRunSuite(suite);
    }

    /** A file that failed to load, or whose tests were all left out, gets only this. `setup` may have fixtures up. */
    override async onAfterRunFiles(files: unknown): Promise<void> {
      if (!this.#session!.isClosed) await this.#session!.close().catch(failProcess);
      await super.onAfterRunFiles(files);
    }
  };
}

function fail(file: VitestTask, { name, message, stack }: Error): void {
  file.result = { ...file.result, state: 'fail', errors: [...(file.result?.errors ?? []), { name, message, stack }] };
}

function addGroup(vitest: VitestApi, group: Group, session: Session, config: VitestRunner['config']): void {
  vitest.describe(group.name, { concurrent: false }, () => {
    for (const entry of group.entries) {
      const marks = { skip: entry.marked === 'skipped', todo: entry.marked === 'todo' };
      // The engine keeps Vitest's limit, so that it covers the body and no fixture.
      vitest.it(entry.name, { ...marks, timeout: 0, concurrent: group.concurrency > 1 }, (context) => {
        session.guard();
        return runEntry(entry, context, config.testTimeout);
      });
      if (!config.includeTaskLocation) continue;
      const { line, column } = entry.locate();
      vitest.TestRunner.getCurrentSuite().tasks.at(-1)!.location = { line, column };
    }
    vitest.afterAll(() => group.end(), 0);
  });
}

async function runEntry(entry: Entry, context: VitestContext, timeout: number): Promise<void> {
  const { skip, signal } = context;
  // Vitest's own would hide a teardown's error.
  context.skip = (condition, note) => {
    if (condition !== false) throw new Skip(typeof condition === 'string' ? condition : (note ?? ''));
  };
  const { status, error, reason, notes } = await entry.run({ context, signal, timeout });
  context.skip = skip;
  for (const note of notes) process.stderr.write(`testjig: ${entry.name}: ${note}\n`);
  if (error) throw error;
  if (status !== 'passed') skip(true, reason || undefined);
}
