// The workers that another runner starts. Left alone, on a signal it exits before them, or kills them.
import type { ChildProcess } from 'node:child_process';
import { ANSWER_MS, Child } from '../ipc/child';
import { hideFromRunner, isWaitedFor } from '../platform/runner-children';
import { ignoreWriteErrors, SignalWatch } from '../platform/signals';
import { setInterval } from '../platform/timers';
import { failRun } from '../report/for-runners';
import { interruptionNotice, type Coordinator, type Worker } from './coordinator';

class AdoptedWorker extends Child implements Worker {
  interrupt(): void {
    hideFromRunner(this.process);
    // On Windows that would end it outright, and it has had the Ctrl-C of our console.
    if (process.platform !== 'win32') this.process.kill('SIGTERM');
    this.expectAnswer();
  }

  override expectAnswer(): void {
    const complaint = `${this.process.spawnargs.at(-1)} did not answer SIGTERM in ${ANSWER_MS / 1000} s, and was killed.\n`;
    super.expectAnswer(() => process.stderr.write(complaint));
  }

  /** It names what it leaves itself. It has had no Ctrl-C yet when ours did not come from a terminal. */
  async abandon(): Promise<string> {
    setInterval(() => this.process.kill('SIGINT'), 100);
    await this.endSoon();
    return '';
  }
}

/** Makes the runner's process the last of its run to go after a signal. */
export class AdoptedWorkers {
  readonly signals: SignalWatch;
  readonly #running = new Set<AdoptedWorker>();

  /** `exit` is called when all is down after a signal. */
  constructor(
    private readonly coordinator: Coordinator,
    exit: (signal: NodeJS.Signals) => void,
  ) {
    this.signals = new SignalWatch({
      interrupt: (signal) => void this.#windDown(signal).then(() => exit(signal)),
      giveUp: () => void this.#giveUp(),
    });
    coordinator.listen().onStopping = (pid) => {
      for (const worker of this.#running) worker.isStopping ||= worker.process.pid === pid;
    };
  }

  adopt(child: ChildProcess): Child {
    const worker = new AdoptedWorker(child);
    this.#running.add(worker);
    this.coordinator.workers.add(worker);
    if (this.coordinator.interrupted) {
      hideFromRunner(child);
      child.kill('SIGKILL');
    }
    void worker.ended().then(() => this.#forget(worker));
    return worker;
  }

  async #windDown(signal: NodeJS.Signals): Promise<void> {
    process.exitCode = 1;
    ignoreWriteErrors();
    process.stderr.write(`\n${interruptionNotice(signal)}\n`);
    for (const worker of this.#running) if (!isWaitedFor(worker.process)) this.#forget(worker);
    this.coordinator.interrupt(signal);
    // Anew, since hiding a child from its runner takes our listeners too.
    await Promise.all([...this.#running].map((worker) => worker.ended().then(() => this.#forget(worker))));
    failRun(await this.coordinator.close());
  }

  async #giveUp(): Promise<void> {
    process.stderr.write(await this.coordinator.abandon());
    process.exit(1);
  }

  #forget(worker: AdoptedWorker): void {
    this.#running.delete(worker);
    this.coordinator.workers.delete(worker);
  }
}
