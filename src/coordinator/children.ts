// The test processes that a runner has started. Left alone, it exits before them on a signal, or kills them.
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { ended } from '../ipc/child';
import type { Supervisor } from './coordinator';
import { setInterval, setTimeout } from '../platform/timers';
import { ignoreWriteErrors } from '../platform/signals';

/** How long a test process has to answer a signal. After that it is taken to be in an endless loop. */
const ANSWER_MS = 10_000;
/** How long test processes have, after a second Ctrl-C, to name what they leave. */
const LAST_WORDS_MS = 1000;

/** Tells of each process that this one starts. Gives the function that stops listening. */
export function listenForChildren(listener: (child: ChildProcess) => void): () => void {
  // The channel speaks while the child is being constructed.
  const hear = (message: unknown): void => process.nextTick(listener, (message as { process: ChildProcess }).process);
  subscribe('child_process', hear);
  return () => void unsubscribe('child_process', hear);
}

export class Children {
  interrupted = false;
  readonly #running = new Map<ChildProcess, Promise<unknown>>();

  /** After `hideFromRunner`, the runner must never learn that the child has ended, so that it starts no other file. */
  constructor(
    private readonly supervisor: Supervisor,
    private readonly hideFromRunner: (child: ChildProcess) => ChildProcess,
  ) {}

  adopt(child: ChildProcess): void {
    if (this.interrupted) this.hideFromRunner(child).kill('SIGKILL');
    else this.#awaitEnd(child);
  }

  /** Resolves when every test process has torn down, and then the hosts. */
  async interrupt(signal: NodeJS.Signals): Promise<void> {
    this.interrupted = true;
    process.exitCode = 1;
    ignoreWriteErrors();
    const hint = signal === 'SIGINT' ? ' A second Ctrl-C exits at once.' : '';
    process.stderr.write(`\nInterrupted by ${signal}: tearing down.${hint}\n`);
    this.supervisor.interrupt(signal);
    for (const child of this.#running.keys()) if (!isWaitedFor(child)) this.#running.delete(child);
    for (const child of this.#running.keys()) {
      // Hiding it takes our listeners too.
      this.#awaitEnd(this.hideFromRunner(child));
      // On Windows that would end it outright, and it has had the Ctrl-C of our console.
      if (process.platform !== 'win32') child.kill('SIGTERM');
      this.expectAnswer(child);
    }
    await Promise.all(this.#running.values());
    await this.closeHosts();
  }

  /** For a second Ctrl-C. */
  async giveUp(): Promise<void> {
    const signalAll = (signal: NodeJS.Signals) => this.#running.forEach((_, child) => child.kill(signal));
    // They have had no Ctrl-C yet when ours did not come from a terminal.
    setInterval(signalAll, 100, 'SIGINT');
    setTimeout(signalAll, LAST_WORDS_MS, 'SIGKILL');
    await Promise.all(this.#running.values());
    const { describeLeft } = require('../report/left') as typeof import('../report/left');
    process.stderr.write(describeLeft(this.supervisor.abandon()));
    process.exit(1);
  }

  /** Kills a child that was sent SIGTERM, unless it begins to tear down. */
  expectAnswer(child: ChildProcess): void {
    const complaint = `${child.spawnargs.at(-1)} did not answer SIGTERM in ${ANSWER_MS / 1000} s, and was killed.\n`;
    setTimeout(() => {
      if (!this.supervisor.isStopping(child.pid!) && child.kill('SIGKILL')) process.stderr.write(complaint);
    }, ANSWER_MS).unref();
  }

  /** For when the runner's report has no place for their failures. */
  async closeHosts(): Promise<void> {
    const failures = await this.supervisor.close();
    if (failures.length > 0) (require('../report/print') as typeof import('../report/print')).failRun(failures);
  }

  #awaitEnd(child: ChildProcess): void {
    const gone = ended(child).then(() => this.#running.delete(child));
    this.#running.set(child, gone);
  }
}

/** A child that its runner has `unref`ed runs no tests: it is a helper, such as Vitest's watchdog. */
function isWaitedFor(child: ChildProcess): boolean {
  return (child as { _handle?: { hasRef?(): boolean } })._handle?.hasRef?.() ?? true;
}
