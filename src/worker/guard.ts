// An uncaught error, `process.exit()` or a wait that can never settle fails its test, and a signal tears down first.
import { interruptedBy, messageOf, UsageError } from '../model/errors';
import { failForGood } from '../platform/exit-code';
import { isRunnersChild } from '../platform/node-flags';
import { keepListening, replaceExit, standInFront } from '../platform/process-events';
import { realProcess } from '../platform/real-process';
import { signals, SignalWatch } from '../platform/signals';
import { setImmediate, setInterval, setTimeout } from '../platform/timers';
import { fixtureRecord } from '../report/error-record';
import { describeLeft } from '../report/for-runners';
import type { Engine } from '../run/engine';
import { currentOrigin } from '../run/origin';
import { linkToRun } from './link';

/** An engine, or the store of a host. */
export type Guarded = Pick<Engine, 'isRunning' | 'failRunning' | 'abandonWaits' | 'waitsBegun' | 'liveInstances'>;

/** Timers that do not keep a process alive, such as that of `AbortSignal.timeout`, get this long to end a wait. */
const STALL_MS = 1000;
const RUNNER_CHECK_MS = 1000;

export class Guard {
  /** Once this is true, tell the runner nothing more, so that it starts no other test. Failures go to `say`. */
  interrupted = false;
  readonly #undo: (() => void)[];
  readonly #exit = realProcess.exit;
  readonly #refusedExits = new WeakSet<object>();
  #isExiting = false;
  #stalledAt: number | undefined;

  /**
   * Make it once the runner has added its own listeners: it stands in front of them, and passes on what comes from none
   * of our tests and fixtures. `onIdle` is called when the process is about to end with nothing of ours in flight.
   */
  constructor(
    private readonly engines: () => readonly Guarded[],
    onIdle?: () => void,
  ) {
    this.#undo = [
      keepListening('exit', this.#onExit),
      standInFront('uncaughtException', this.#blame, rethrow),
      standInFront('unhandledRejection', this.#blame, rethrow),
      standInFront('beforeExit', () => this.#onStall() || (onIdle?.(), onIdle !== undefined)),
      replaceExit(this.#refuseExit),
    ];
  }

  /**
   * For a runner that knows nothing of fixtures, and so cannot be left to end the process. On a signal, or when the
   * runner is gone, this calls `tearDown` and exits with 1.
   */
  exitOnInterrupt(tearDown: (reason: Error) => Promise<void>): void {
    const interrupt = (cause: string): void => void this.#interrupt(cause, tearDown);
    const onWriteError = (): void => interrupt('the end of the process that reads its report');
    const streams = [realProcess.stdout, realProcess.stderr].map((stream) => stream.on('error', onWriteError));
    // A runner that was killed sends no signal, and a test that hangs writes nothing.
    const { ppid, connected } = realProcess;
    const checkRunner = (): void => void (realProcess.ppid === ppid || interrupt('the end of the runner'));
    const check = isRunnersChild || connected ? setInterval(checkRunner, RUNNER_CHECK_MS).unref() : undefined;
    const watch = new SignalWatch({ interrupt, giveUp: () => void this.#leave(this.describeLeft().trimEnd()) });
    this.#undo.push(() => {
      check?.close();
      for (const stream of streams) stream.off('error', onWriteError);
      watch.stop();
    });
  }

  /** Puts everything back, unless the guard is about to end the process. */
  release(): void {
    if (!this.interrupted) for (const step of this.#undo.splice(0)) step();
  }

  /** Under `node --test` the runner stops reading our report after a signal, and prints what we send it instead. */
  say(text: string): void {
    if (isRunnersChild && linkToRun().hasCoordinator) linkToRun().tell('print', text);
    else realProcess.stderr.write(`${text}\n`);
  }

  describeLeft(): string {
    return describeLeft(this.engines().flatMap((engine) => engine.liveInstances().map(fixtureRecord)));
  }

  async #interrupt(cause: string, tearDown: (reason: Error) => Promise<void>): Promise<void> {
    if (this.interrupted) return;
    this.interrupted = true;
    linkToRun().tell('stopping', realProcess.pid);
    await tearDown(interruptedBy(cause)).catch((error: unknown) => this.say(messageOf(error)));
    // The test that was running says its failures in a later tick.
    setImmediate(() => void this.#leave());
  }

  async #leave(lastWords?: string): Promise<void> {
    if (lastWords) this.say(lastWords);
    await linkToRun().close();
    for (const step of this.#undo.splice(0)) step();
    try {
      failForGood(1);
      realProcess.exit(1);
    } catch {
      // Vitest's stand-in throws.
      realProcess.kill(realProcess.pid, 'SIGKILL');
    }
  }

  readonly #blame = (error: unknown): boolean => {
    if (this.#refusedExits.has(error as object)) return true;
    const engines = this.engines();
    const engine = engines.find(({ isRunning }) => isRunning) ?? (currentOrigin() && engines.at(-1));
    engine?.failRunning(error);
    return engine !== undefined;
  };

  readonly #refuseExit = (code?: unknown): void => {
    // Another listener of the signal, which wants to end the process before the teardown has.
    if (signals.stage === 'winding down' && !this.#isExiting) return;
    if (signals.stage === 'given up' || this.#isExiting) return this.#exit(code as number);
    const error = new Error(`process.exit(${code ?? ''}) was called. It would have ended the run with no teardown.`);
    Error.captureStackTrace(error, this.#refuseExit);
    // Blamed here too, because the caller may catch it.
    if (this.#blame(error)) this.#refusedExits.add(error);
    throw error;
  };

  /** Code that took hold of the real `process.exit` before we came can still call it. */
  readonly #onExit = (code: number): void => {
    this.#isExiting = true;
    const left = this.describeLeft();
    if (!left && !this.engines().some(({ isRunning }) => isRunning)) return;
    realProcess.stderr.write(`The process exited in the middle of its tests.\n${left}`);
    failForGood(code || 1);
  };

  /** Says whether there is still hope for the waits, or one of them has just been failed. */
  #onStall(): boolean {
    const begun = this.engines().reduce((sum, engine) => sum + engine.waitsBegun, 0);
    const isNew = begun !== this.#stalledAt;
    this.#stalledAt = isNew ? begun : undefined;
    if (isNew) setTimeout(() => {}, STALL_MS);
    else if (this.engines().filter((engine) => engine.abandonWaits(neverSettles())).length > 0) setImmediate(() => {});
    else return false;
    return true;
  }
}

export function neverSettles(): UsageError {
  return new UsageError('It awaits a promise that can never settle: the process has nothing else left to do.', {
    remedy: 'Look for a callback that is never called, or an event that came before its listener.',
  });
}

/** With no runner behind us, an error that is none of ours ends the process as it always would. */
function rethrow(error: unknown): never {
  throw error;
}
