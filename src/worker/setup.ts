// What has to be done before the first test file of a process loads.
import { hideArgs } from '../config/environment';
import { configsOfProcess } from '../config/settings';
import { fixtureNameIn } from '../declare/param';
import { claimTests, testRunner, type SetupSession } from '../declare/registry';
import { markSetUp } from '../ipc/run-environment';
import { claimProcess } from '../loader/copies';
import { messageOf, UsageError } from '../model/errors';
import type { Settings, SetupContext, WorkerInfo } from '../model/settings';
import { caller } from '../model/stack';
import { andThen, entryOf, isThenable, type MaybePromise } from '../model/values';
import { passPreloadOn } from '../platform/inherit-preload';
import { linkToRun } from './link';

/** Called when a fixture is first needed. Gives nothing where no test is to run, so that nothing is set up. */
type SessionOf = () => SetupSession | undefined;

const runs = new WeakMap<Settings, SetupRun>();

/** For a process that loads test files or their fixtures without node:test's preload. */
export function becomeWorker(): void {
  claimProcess();
  claimTests();
  hideArgs();
  passPreloadOn();
}

/** Calls each `setup` of a config, once for this process. A runner's adapter awaits it before it loads a test file. */
export function runSetup(settings: Settings, sessionOf: SessionOf): MaybePromise<void> {
  markSetUp(settings.configFile);
  if (!settings.setups?.length) return;
  const before = runs.get(settings);
  // A runner may give each file a session of its own, and what `get` gave has gone down with the last.
  if (before?.session?.isClosed && before.session !== sessionOf()) runs.delete(settings);
  return entryOf(runs, settings, () => new SetupRun(settings, sessionOf)).result;
}

class SetupRun {
  readonly result: MaybePromise<void>;
  /** Set once a `setup` has asked for a fixture. */
  session: SetupSession | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly sessionOf: SessionOf,
  ) {
    const all = andThen(linkToRun().worker(), (worker) =>
      settings.setups!.reduce<MaybePromise<void>>(
        (before, setup) => andThen(before, () => this.#call(setup, worker)),
        undefined,
      ),
    );
    this.result = all?.catch(async (error: unknown) => {
      await this.session?.close().catch((failed: unknown) => process.stderr.write(`${messageOf(failed)}\n`));
      throw error;
    });
  }

  #call(setup: (context: SetupContext) => unknown, worker: WorkerInfo): MaybePromise<void> {
    const { settings } = this;
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    const get = async (first: unknown, second?: unknown): Promise<unknown> => {
      const at = caller();
      if (settings.fixtures.length === 0) {
        const remedy = 'List the class of that fixture in "fixtures".';
        throw new UsageError("The config's setup() calls get(), and the config has no fixtures.", { at, remedy });
      }
      const session = (this.session ??= this.sessionOf());
      if (session) return session.fixtureForSetup(settings, fixtureNameIn(first, second), at);
      // An error could be caught, and the rest of the function would then run without its fixture.
      end();
      return new Promise(() => {});
    };
    const result = setup({ options: settings.options, worker, get: get as SetupContext['get'] });
    return isThenable(result) ? mustSettle(Promise.race([result, ended])) : undefined;
  }
}

/** For a preload. Left uncaught, the message about a missing option would be buried in Node's account of a crash. */
export function runSetupOrExit(file: string): MaybePromise<void> {
  const exitOnWrongUsage = (error: unknown): never => {
    if (!(error instanceof UsageError)) throw error;
    process.stderr.write(`${error.message}\n`);
    process.exit(4);
  };
  try {
    const run = (settings: Settings): MaybePromise<void> =>
      runSetup(settings, () => testRunner().sessionForSetup?.())?.then(() => {
        if (runs.get(settings)!.session) testRunner().closeAfterFile?.();
      });
    return andThen(configsOfProcess().settingsFor(file), run)?.catch(exitOnWrongUsage);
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
