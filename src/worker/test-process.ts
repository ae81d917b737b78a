// A process that runs tests for a runner which knows nothing of fixtures, and so cannot be left to end it.
import { interruptedBy, messageOf } from '../model/errors';
import { withRealFs } from '../platform/real-fs';
import { setImmediate, setInterval } from '../platform/timers';
import type { Engine } from '../run/engine';
import { guardProcess } from './guard';
import { describeLeft } from '../report/left';
import { listenForSignals } from '../platform/signals';

export interface Closable {
  readonly engines: readonly Engine[];
  close(): Promise<void>;
}

/** Under `node --test` the runner stops reading our report after a signal, and prints what we send it instead. */
const runner = process.env.NODE_TEST_CONTEXT === undefined ? undefined : linkIfSupervised;

const RUNNER_CHECK_MS = 1000;

/** Rule 12, whole: guards the process, and on a signal tears everything down and exits with 1. */
export class TestProcess {
  /** Once this is true, tell the runner nothing more, so that it starts no other test. Failures go to `say`. */
  interrupted = false;
  readonly #session: Closable;
  readonly #undo: (() => void)[];

  /** `onIdle` should close the session: the process is about to end, and the runner has not done so. */
  constructor(session: Closable, onIdle: () => void) {
    this.#session = session;
    const onWriteError = (): void => void this.#interrupt('the end of the process that reads its report');
    process.stdout.on('error', onWriteError);
    process.stderr.on('error', onWriteError);
    // A runner that was killed sends no signal, and a test that hangs writes nothing.
    const { ppid } = process;
    const checkRunner = (): void => void (process.ppid === ppid || this.#interrupt('the end of the runner'));
    const check = runner || process.connected ? setInterval(checkRunner, RUNNER_CHECK_MS).unref() : undefined;
    this.#undo = [
      () => clearInterval(check),
      () => [process.stdout, process.stderr].forEach((stream) => stream.off('error', onWriteError)),
      guardProcess({ engines: () => session.engines, onIdle }),
      listenForSignals({ interrupt: (signal) => void this.#interrupt(signal), giveUp: () => void this.#giveUp() }),
    ];
  }

  /** Call it when the session has closed. */
  release(): void {
    if (!this.interrupted) this.#restore();
  }

  say(text: string): void {
    const link = runner?.();
    if (link) link.tell('print', text);
    else process.stderr.write(`${text}\n`);
  }

  async #interrupt(cause: string): Promise<void> {
    if (this.interrupted) return;
    this.interrupted = true;
    runner?.()?.tell('stopping', process.pid);
    const reason = interruptedBy(cause);
    for (const engine of this.#session.engines) engine.interrupt(reason);
    await this.#session.close().catch((error: unknown) => this.say(messageOf(error)));
    // The test that was running says its failures in a later tick.
    await new Promise((next) => setImmediate(next));
    await this.#exit();
  }

  async #giveUp(): Promise<void> {
    const left = describeLeft(this.#session.engines.flatMap((engine) => engine.liveInstances()));
    if (left) this.say(left.trimEnd());
    await this.#exit();
  }

  async #exit(): Promise<void> {
    await runner?.()?.close();
    this.#restore();
    try {
      process.exit(1);
    } catch {
      // Vitest's stand-in throws.
      process.kill(process.pid, 'SIGKILL');
    }
  }

  #restore(): void {
    for (const step of this.#undo.splice(0)) step();
  }
}

function linkIfSupervised(): import('./link').RunLink | undefined {
  const link = withRealFs(() => require('./link') as typeof import('./link')).linkToRun();
  return link.supervised ? link : undefined;
}
