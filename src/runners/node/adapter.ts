// Runs the suites that a process declares under node:test, with no call from the user.
import type { AsyncResource } from 'node:async_hooks';
import { after, it } from 'node:test';
import type { ClassRecord, Standalone, TestRunner } from '../../declare/registry';
import { connectHost } from '../../host/connect';
import { saveOwnBytecode } from '../../loader/own-modules';
import { messageOf } from '../../model/errors';
import { placeOfError } from '../../model/stack';
import { failForGood } from '../../platform/exit-code';
import { LINGER_MS, setImmediate, setTimeout } from '../../platform/timers';
import { failProcess } from '../../report/for-runners';
import { firstSuiteIn } from '../../worker/declarations';
import { Session } from '../../worker/session';
import { injectInto } from './inject';
import { entryFile, whenLoaded } from './loading';
import { callFromPlacesOf } from './locations';
import { registerGroups, runEntry } from './register';

export class NodeAdapter implements TestRunner {
  /** Settles when the suites that have been declared so far are known to node:test. */
  registered: Promise<void> | undefined;
  readonly #session = new Session({ connectHost });
  #loading = false;
  #closing = false;

  /** Tests that are registered in the scope of `root` belong to no `describe`. */
  constructor(private readonly root: AsyncResource) {}

  /** Plans once the file has loaded: until then, more suites may come. */
  declared({ file }: ClassRecord): void {
    if (this.#loading) return;
    this.#loading = true;
    const complain = (code: number): void => {
      if (!code)
        failProcess(new Error('The process ended before the test file had loaded, so its suites have not run.'));
    };
    process.on('exit', complain);
    this.registered = this.root.runInAsyncScope(async () => {
      const loaded = await whenLoaded(file);
      this.#loading = false;
      process.off('exit', complain);
      if (loaded) await this.#register();
    });
  }

  readonly inject = (standalone: Standalone): ReturnType<ReturnType<typeof injectInto>> => {
    this.#closeAtEnd();
    return injectInto(this.#session)(standalone);
  };

  /** Sees to it that every scope ends after the last test. */
  #closeAtEnd(): void {
    if (this.#closing) return;
    this.#closing = true;
    this.root.runInAsyncScope(after, undefined, () => this.#close(), { timeout: Infinity });
    this.#session.guard(() => void this.#close());
  }

  async #register(): Promise<void> {
    const entry = entryFile();
    try {
      // A file that has suites runs only its own, so that importing another test file does not run that twice.
      const groups = await this.#session.groups(entry && firstSuiteIn([entry]) ? [entry] : undefined);
      const callAt = callFromPlacesOf(groups.flatMap((group) => [group, ...group.entries]));
      registerGroups(groups, { callAt, run: runEntry, failRun: (error) => void this.#failRun(error) });
      if (groups.length) this.#closeAtEnd();
      else if (!this.#closing) await this.#close();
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

/** Code that timed out may hold the process open. node:test ends its report on `beforeExit`. */
function exitAnyway(): void {
  process.emit('beforeExit', Number(process.exitCode ?? 0));
  setTimeout(() => process.stdout.write('', () => process.exit()), LINGER_MS);
}
