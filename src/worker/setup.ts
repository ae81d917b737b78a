// What has to be done before the first test file of a process loads.
import { hideArgs } from '../config/environment';
import { configsOfProcess } from '../config/settings';
import { claimTests } from '../declare/registry';
import { markSetUp } from '../ipc/run-environment';
import { claimProcess } from '../model/copies';
import { UsageError } from '../model/errors';
import type { Settings } from '../model/settings';
import { andThen, entryOf, isThenable, type MaybePromise } from '../model/values';
import { passPreloadOn } from '../platform/inherit-preload';
import { linkToRun } from './link';

const done = new WeakMap<Settings, { result: MaybePromise<void> }>();

/** For a process that loads test files or their fixtures without node:test's preload. */
export function becomeWorker(): void {
  claimProcess();
  claimTests();
  hideArgs();
  passPreloadOn();
}

/** Calls the config's `setup`, once for this process. A runner's adapter awaits it before it loads a test file. */
export function runSetup(settings: Settings): MaybePromise<void> {
  const { setup, options, configFile } = settings;
  markSetUp(configFile);
  if (!setup) return;
  const run = (): MaybePromise<void> => {
    return andThen(linkToRun().worker(), (worker) => {
      const result = setup({ options, worker });
      return isThenable(result) ? mustSettle(result) : undefined;
    });
  };
  return entryOf(done, settings, () => ({ result: run() })).result;
}

/** For a preload. Left uncaught, the message about a missing option would be buried in Node's account of a crash. */
export function runSetupOrExit(file: string): MaybePromise<void> {
  const exitOnWrongUsage = (error: unknown): never => {
    if (!(error instanceof UsageError)) throw error;
    process.stderr.write(`${error.message}\n`);
    process.exit(4);
  };
  try {
    return andThen(configsOfProcess().settingsFor(file), runSetup)?.catch(exitOnWrongUsage);
  } catch (error) {
    exitOnWrongUsage(error);
  }
}

export function cannotAwaitSetup(): UsageError {
  const problem = 'The config or its setup() is async, and with --test-isolation=none Node would not wait for it.';
  return new UsageError(problem, { remedy: 'Add --import testjig/register, or run testjig.' });
}

/** Node exits with 0 when all that is left is a promise, and the file would pass without having run. */
async function mustSettle(result: PromiseLike<unknown>): Promise<void> {
  const complain = (code: number): void => {
    process.stderr.write("The process ended while the config's setup() was running, so no test has run.\n");
    process.exitCode = code || 1;
  };
  process.on('exit', complain);
  try {
    await result;
  } finally {
    process.off('exit', complain);
  }
}
