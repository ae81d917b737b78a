// The half of the adapter for Jest that lives outside its sandboxes.
import { openRun } from '../../coordinator/open-run';
import { LINGER_MS, setImmediate, setTimeout } from '../../platform/timers';
import type { CircusHandler, TestFile } from './sandbox';

interface JestTest {
  readonly path: string;
}

interface JestRunner {
  readonly _globalConfig: { readonly watch: boolean; readonly watchAll: boolean };
  on(event: string, listener: (args: unknown) => unknown): unknown;
  runTests(tests: readonly JestTest[], watcher: unknown, options: { serial: boolean }): Promise<void>;
}

export interface Runtime {
  requireActual(from: string): unknown;
  unstable_shouldLoadAsEsm(file: string): boolean;
  leaveTestCode?: () => void;
}

type CircusRunner = (
  globalConfig: unknown,
  config: unknown,
  environment: { handleTestEvent?: CircusHandler },
  runtime: Runtime,
  file: string,
  ...rest: unknown[]
) => Promise<unknown>;

/** Whether a test file that this process ran has left code running. */
let hasAbandoned = false;

/** Makes each call of `runTests` a run, so each round of --watch is one. */
export function runnerFrom(Base: new (...args: unknown[]) => JestRunner): unknown {
  return class extends Base {
    #onFailure: ((args: unknown) => unknown) | undefined;

    override on(event: string, listener: (args: unknown) => unknown): unknown {
      if (event === 'test-file-failure') this.#onFailure = listener;
      return super.on(event, listener);
    }

    override async runTests(tests: readonly JestTest[], watcher: unknown, options: { serial: boolean }): Promise<void> {
      const run = openRun();
      // Without workers, the session of the file that is running answers a signal.
      if (!options.serial) run.guard();
      try {
        await super.runTests(tests, watcher, options);
      } finally {
        const teardown = { ...tests[0], path: 'testjig: teardown' };
        await run.close().catch(({ message, stack }: Error) => this.#onFailure?.([teardown, { message, stack }]));
        if (hasAbandoned && !this._globalConfig.watch && !this._globalConfig.watchAll) exitOnceJestIsDone();
      }
    }
  };
}

/** Code that timed out may hold the process open. Jest leaves this mark when its reports and coverage are written. */
function exitOnceJestIsDone(): void {
  const isDone = performance.getEntriesByName('jest/runCLI:end').length > 0;
  setTimeout(isDone ? () => process.exit() : exitOnceJestIsDone, LINGER_MS).unref();
}

/** Wraps jest-circus. `sandboxFile` exports the other half. */
export function testRunnerFrom(circus: CircusRunner, sandboxFile: string): CircusRunner {
  return async (globalConfig, config, environment, runtime, file, ...rest) => {
    // After the previous file, --bail may have put off its `process.exit()`, which this file's guard would refuse.
    await new Promise((next) => setImmediate(next));
    const inside = runtime.requireActual(sandboxFile) as { TestFile: typeof TestFile };
    const testFile = new inside.TestFile(file, (module) => runtime.unstable_shouldLoadAsEsm(module));
    // Jest refuses `require` from the end of any test, though a concurrent one may still run, or wait for a lock.
    const { leaveTestCode } = runtime;
    runtime.leaveTestCode = () => {
      if (!testFile.session.engines.some(({ isRunning }) => isRunning)) leaveTestCode?.call(runtime);
    };
    const { handleTestEvent } = environment;
    environment.handleTestEvent = async (event, state) => {
      await testFile.onEvent(event, state);
      await handleTestEvent?.call(environment, event, state);
    };
    try {
      return await circus(globalConfig, config, environment, runtime, file, ...rest);
    } finally {
      // A file that fails to load never gets to the end of its run.
      await testFile.session.close();
      hasAbandoned ||= testFile.session.hasAbandoned;
    }
  };
}
