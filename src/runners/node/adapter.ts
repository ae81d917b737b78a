// Runs the suites that a process declares under node:test, with no call from the user.
import type { AsyncResource } from 'node:async_hooks';
import { after, it } from 'node:test';
import type { ClassRecord, Standalone, TestRunner } from '../../declare/registry';
import { connectHost } from '../../host/connect';
import { saveOwnBytecode } from '../../loader/own-modules';
import { messageOf } from '../../model/errors';
import { placeOfError } from '../../model/stack';
import { failForGood } from '../../platform/exit-code';
import { isRunnerParent } from '../../platform/node-flags';
import { whenRootIsKnown } from '../../platform/node-test/root-end';
import { LINGER_MS, setImmediate, setTimeout } from '../../platform/timers';
import { failProcess } from '../../report/for-runners';
import { firstSuiteIn } from '../../worker/declarations';
import { Session } from '../../worker/session';
import { injectInto } from './inject';
import { entryFile, whenLoaded } from './loading';
import { callFromPlacesOf } from './locations';
import { registerGroups } from './register';

const ENDED_IN_PLANNING =
  'The process ended while its suites were being planned, so they have not run.\n' +
  'Look for a function that gives params, or a generateTests, that calls process.exit() or whose promise never settles.';

export class NodeAdapter implements TestRunner {
  /** Settles when the suites that have been declared so far are known to node:test. */
  registered: Promise<void> | undefined;
  readonly #session = new Session({ connectHost });
  #loading = false;
  #closing = false;
  /** Plain tests may use what the config's `setup` was given, so the session outlasts them. */
  #servesSetup = false;

  /** Tests that are registered in the scope of `root` belong to no `describe`. */
  constructor(private readonly root: AsyncResource) {}

  /** Plans once the file has loaded: until then, more suites may come. */
  declared({ file }: ClassRecord): void {
    if (this.#loading) return;
    this.#loading = true;
    const stopWatching = failOnExit('The process ended before the test file had loaded, so its suites have not run.');
    this.registered = this.root.runInAsyncScope(async () => {
      const loaded = await whenLoaded(file);
      this.#loading = false;
      stopWatching();
      if (loaded) await this.#register();
    });
  }

  readonly inject = (standalone: Standalone): ReturnType<ReturnType<typeof injectInto>> => {
    this.#closeAtEnd();
    return injectInto(this.#session, undefined, callFromPlacesOf)(standalone);
  };

  sessionForSetup(): Session {
    this.#servesSetup = true;
    return this.#session;
  }

  /** Ends every scope after the file's last test, or at once if it turns out to have none or fails to load. */
  closeAfterFile(): void {
    let hasTests = false;
    const stopCatching = beforeCrash(() => this.#session.close().catch(failProcess));
    // Until Node has begun to load the file, waiting for it would load it.
    const loaded = new Promise((next) => setImmediate(next)).then(() => whenLoaded());
    this.registered ??= loaded.then(() => {});
    whenRootIsKnown(() => {
      hasTests = true;
      stopCatching();
      void loaded.then(() => this.#closeAtEnd());
    });
    void loaded.then(async (ok) => {
      await this.registered;
      if (!ok || hasTests || this.#closing || isRunnerParent()) return;
      await this.#close();
      stopCatching();
    });
  }

  /** Sees to it that every scope ends after the last test. */
  #closeAtEnd(): void {
    if (this.#closing) return;
    this.#closing = true;
    this.root.runInAsyncScope(after, undefined, () => this.#close(), { timeout: Infinity });
    this.#session.guard(() => void this.#close());
  }

  async #register(): Promise<void> {
    const entry = entryFile();
    const stopWatching = failOnExit(ENDED_IN_PLANNING);
    try {
      // A file that has suites runs only its own, so that importing another test file does not run that twice.
      const files = entry && firstSuiteIn([entry]) ? [entry] : undefined;
      const groups = await this.#session.groups(files).finally(stopWatching);
      const callAt = callFromPlacesOf(groups.flatMap((group) => [group, ...group.entries]));
      registerGroups(groups, { callAt, failRun: (error) => void this.#failRun(error) });
      if (groups.length) this.#closeAtEnd();
      else if (!this.#closing && !this.#servesSetup) await this.#close();
    } catch (error) {
      await this.#failRun(error as Error);
    }
  }

  async #close(): Promise<void> {
    this.#closing = false;
    const error = await this.#session.close().catch((thrown: Error) => thrown);
    saveOwnBytecode();
    if (error) await this.#failRun(error);
    // After a stall, this gives node:test the `beforeExit` that it has not heard.
    setImmediate(() => {});
    if (this.#session.hasAbandoned) setTimeout(exitAnyway, LINGER_MS).unref();
  }

  /** A failing test at the root is the one thing that fails the run on every Node and in every reporter. */
  async #failRun(error: Error): Promise<void> {
    const guard = this.#session.activeGuard;
    if (guard?.interrupted) return guard.say(error.message);
    failForGood(1);
    let reported = false;
    const fail = (): never => {
      reported = true;
      throw error;
    };
    const name = messageOf(error)
      .split('\n')[0]!
      .replace(/ failed: .*/, '');
    const place = { locate: () => placeOfError(error) ?? { file: entryFile() ?? '', line: 1, column: 1 } };
    await this.root.runInAsyncScope(() => callFromPlacesOf([place])(place, it, name, fail));
    // A name filter leaves that test out like any other.
    if (!reported) failProcess(error);
  }
}

/** node:test takes a file that ends quietly for one that passed. Gives the function that stops watching. */
function failOnExit(problem: string): () => void {
  const complain = (code: number): void => {
    if (!code) failProcess(new Error(problem));
  };
  process.on('exit', complain);
  return () => void process.off('exit', complain);
}

/** Lets `tearDown` finish before an uncaught error ends the process. Gives the function that stops listening. */
function beforeCrash(tearDown: () => Promise<void>): () => void {
  const stop = (): void => void process.off('uncaughtException', onError).off('unhandledRejection', onError);
  let crashing: Promise<void> | undefined;
  function onError(error: unknown): void {
    crashing ??= tearDown().then(() => {
      stop();
      throw error;
    });
  }
  process.on('uncaughtException', onError).on('unhandledRejection', onError);
  return stop;
}

/** Code that timed out may hold the process open. node:test ends its report on `beforeExit`. */
function exitAnyway(): void {
  process.emit('beforeExit', Number(process.exitCode ?? 0));
  setTimeout(() => process.stdout.write('', () => process.exit()), LINGER_MS);
}
