import { spawn, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { ended } from '../../ipc/child';
import { underDebugger } from '../../platform/node-flags';
import { setTimeout } from '../../platform/timers';
import type { Client, Job } from '../../worker/job/job';
import type { Stoppable } from '../../coordinator/command/run';
import { lineOf, readLines, TO_COMMAND, TO_WORKER, type Answer, type Order } from './wire';

const WORKER = join(__dirname, '../../entry/worker.js');
/** How long a worker has to answer a signal. After that it is taken to be in an endless loop. */
const ANSWER_MS = 10_000;
/** How long it has, after a second Ctrl-C, to name what it leaves. */
const LAST_WORDS_MS = 1000;

/** A process that does one job. */
export class Child implements Stoppable {
  /** Settles when it is gone: to how it died, or to nothing if it had finished its job. */
  readonly death: Promise<string | undefined>;
  readonly #process: ChildProcess;
  #answered = false;
  #left = '';

  constructor(job: Job, client: Client) {
    // Node prints the debugger's address on stderr.
    const output = job.captures && !underDebugger() ? 'pipe' : 'inherit';
    this.#process = spawn(process.execPath, [...process.execArgv, WORKER], {
      stdio: ['ignore', output, output, 'pipe', 'pipe'],
    });
    const { stdout, stderr, stdio = [] } = this.#process;
    let finished = false;
    let fault: string | undefined;
    this.#process.on('error', (error) => (fault = error.message));
    // A worker that has died cannot be written to, and its death is reported.
    stdio[TO_WORKER]?.on('error', () => {});
    // What goes past the capture: the output of a test's own child, or Node's last words.
    for (const stream of [stdout, stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => client.send({ type: 'output', text }));
    }
    readLines<Answer>(stdio[TO_COMMAND] as Readable, (answer) => {
      if (answer.type === 'ready') void client.next().then((assignment) => this.#order({ type: 'next', assignment }));
      else if (answer.type === 'stopping') this.#answered = true;
      else if (answer.type === 'left') this.#left = answer.text;
      else if (answer.type === 'finished') finished = true;
      else client.send(answer);
    });
    this.#order({ type: 'job', job });
    this.death = ended(this.#process).then((how) => (finished ? undefined : (fault ?? how)));
  }

  stop(): void {
    this.#order({ type: 'stop' });
  }

  interrupt(signal: string): void {
    this.#order({ type: 'interrupt', signal });
    setTimeout(() => this.#answered || this.#process.kill('SIGKILL'), ANSWER_MS).unref();
  }

  async abandon(): Promise<string> {
    this.#order({ type: 'abandon' });
    setTimeout(() => this.#process.kill('SIGKILL'), LAST_WORDS_MS);
    await this.death;
    return this.#left;
  }

  #order(order: Order): void {
    (this.#process.stdio[TO_WORKER] as Writable).write(lineOf(order));
  }
}
