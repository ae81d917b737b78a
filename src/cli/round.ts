// One round of a watch: a whole run of the command, in a process that is started before it is needed.
import { findConfigFiles } from '../config/find-config';
import { configsOfProcess } from '../config/settings';
import type { Choices, CommandRun } from '../coordinator/command/run';
import type { WatchedProject } from '../coordinator/watch/file-watch';
import type { RoundKind, RoundMethods, RoundStart, WatchMethods } from '../coordinator/watch/round';
import { channelToParent } from '../ipc/child';
import { startedIn } from '../platform/real-process';

/** The round's side of the channel to its watch. */
export class Round {
  /** Resolves to nothing when the watch ends first. */
  readonly started: Promise<RoundStart | undefined>;
  kind: RoundKind = 'all';
  #run: CommandRun | undefined;
  #interruptedBy: string | undefined;
  #start!: (start?: RoundStart) => void;
  readonly #watch = channelToParent<WatchMethods>({
    start: (start) => this.#start(start),
    interrupt: (signal) => this.#interrupt(signal),
    ping() {},
  } satisfies RoundMethods);

  constructor() {
    const waiting = setInterval(() => {}, 2 ** 30);
    this.started = new Promise((resolve) => {
      this.#start = (start) => {
        clearInterval(waiting);
        this.kind = start?.kind ?? this.kind;
        resolve(start);
      };
    });
    void this.#watch.closed.then(() => {
      this.#start();
      this.#interrupt('the end of the watch');
    });
  }

  choose(choices: Choices): Choices {
    const lastFailed = this.kind === 'failed' ? 'only' : (choices.lastFailed ?? 'first');
    return { ...choices, lastFailed, updateSnapshots: choices.updateSnapshots || this.kind === 'update' };
  }

  get runsAll(): boolean {
    return this.kind === 'all' || this.kind === 'failed';
  }

  /** Resolves when the watch has its keeper. */
  async join(run: CommandRun): Promise<void> {
    this.#run = run;
    await this.#watch.call('ready', undefined).catch(() => {});
    if (this.#interruptedBy) run.interrupt(this.#interruptedBy);
  }

  /** A wrong command line ends the watch, but a broken config only fails the round. */
  async explained<T>(invocation: Promise<T>): Promise<T> {
    try {
      return await invocation;
    } catch (error) {
      try {
        for (const file of findConfigFiles(startedIn)) await configsOfProcess().load(file);
      } catch {
        this.#watch.tell('cannotStart', undefined);
      }
      throw error;
    }
  }

  ran(projects: readonly WatchedProject[]): void {
    this.#watch.tell('ran', projects);
  }

  #interrupt(signal: string): void {
    this.#interruptedBy ??= signal;
    this.#run?.interrupt(signal);
  }
}
