import { OwnChild } from '../../ipc/child';
import { platform } from '../../platform/real-process';
import { startWatchdog } from '../../worker/spawn/watchdog';
import type { WatchedProject } from './file-watch';

/** What a round runs: the files that a change affects, all, the failed tests, or the affected with `-u`. */
export type RoundKind = 'changed' | 'all' | 'failed' | 'update';

export interface RoundStart {
  readonly argv: readonly string[];
  readonly kind: RoundKind;
}

/** What a watch asks of a round's process. */
export interface RoundMethods {
  start(start: RoundStart): void;
  interrupt(signal: string): void;
  /** No answer means that it is busy in synchronous code. */
  ping(): void;
}

/** What a round's process asks of its watch. */
export interface WatchMethods {
  /** The command line is in order, and asks for a watch. The tests start when this is answered. */
  ready(): Promise<void>;
  /** The round has failed by a file that can be mended, before it could read the command line. */
  cannotStart(): void;
  ran(projects: readonly WatchedProject[]): void;
}

export interface RoundResult {
  /** Missing when a signal has ended the process. */
  readonly code: number | undefined;
  readonly how: string;
}

const SIGTERM = 15;

/** A process that is started ahead of its round, so that Node and the compiler are up by then. */
export class RoundProcess {
  readonly ended: Promise<RoundResult>;
  readonly #child: OwnChild<RoundMethods>;

  constructor(ours: WatchMethods) {
    // In a group of its own, so that each signal reaches it once: through us. If we are killed, it is told so too.
    const watchdog = startWatchdog(SIGTERM);
    const options = { flags: process.execArgv, output: [1, 2], detached: platform !== 'win32' } as const;
    const child = (this.#child = new OwnChild('round', options, ours));
    if (child.process.pid !== undefined) watchdog.watch(child.process.pid);
    this.ended = child.ended().then(async (how) => {
      await watchdog.dismiss();
      return { code: child.process.exitCode ?? undefined, how };
    });
  }

  get isAlive(): boolean {
    const { pid, exitCode, signalCode } = this.#child.process;
    return pid !== undefined && exitCode === null && signalCode === null;
  }

  start(start: RoundStart): void {
    this.#child.channel.tell('start', start);
  }

  /** To all its group, as a terminal sends it. */
  signal(signal: NodeJS.Signals): void {
    if (!this.isAlive) return;
    if (platform !== 'win32')
      process.kill(signal === 'SIGINT' ? -this.#child.process.pid! : this.#child.process.pid!, signal);
    else if (signal !== 'SIGWINCH') this.#child.channel.tell('interrupt', signal);
  }

  /** After a signal, which a process in an endless loop never sees. */
  killIfStuck(onKill: () => void): void {
    const child = this.#child;
    child.channel.call('ping', undefined).then(
      () => (child.isStopping = true),
      () => {},
    );
    child.expectAnswer(onKill);
  }

  kill(): Promise<RoundResult> {
    this.#child.process.kill('SIGKILL');
    return this.ended;
  }
}
