import { now } from '../../model/timers';
import { failureRecord } from '../../report/recorder';
import type { TestStart } from '../../report/records';
import type { Assignment, Client, Job, JobMessage } from '../job/job';
import type { Run } from '../run';
import { Child } from './child';

/** Gets a job done in a child process. When the child dies, its test fails and another child goes on from there. */
export async function runInChild(job: Job, client: Client, run: Run): Promise<void> {
  const progress = new Progress(client);
  for (let { files } = job; files.length > 0 && !run.stopped;) {
    const child = new Child({ ...job, files, maxFailures: run.failuresLeft }, progress);
    run.active.add(child);
    const death = await child.death;
    run.active.delete(child);
    if (death === undefined) break;

    const { loading } = progress;
    if (loading !== undefined) {
      run.fail(`The process died (${death}) while this file was loading.`, loading, 'load');
      files = files.filter(({ path }) => path !== loading);
    } else if (!progress.failRunning(death)) {
      run.fail(`The process of ${job.lane} died (${death}) outside any test.`);
    }
    if (!progress.resume() && loading === undefined) break;
  }
  run.hear({ type: 'lane-end', lane: job.lane });
}

/** Follows what a child does, to know where it was when it died. */
class Progress implements Client {
  loading: string | undefined;
  readonly #running = new Map<string, TestStart>();
  #assignment: Assignment | undefined;
  #resumed: Assignment | undefined;
  #done: string[] = [];
  #unmet: string[] = [];
  #advanced = false;
  #planned = false;

  constructor(private readonly client: Client) {}

  send(message: JobMessage): void {
    if (message.type === 'loading') this.loading = message.file;
    else if (message.type === 'test-start') this.#running.set(message.id, message);
    else if (message.type === 'test-end') {
      this.#running.delete(message.id);
      this.#advanced = true;
      this.#done.push(message.id);
      if (message.status !== 'passed') this.#unmet.push(message.id);
    } else if (message.type === 'loaded') {
      if (this.#planned) return;
      this.#planned = true;
    }
    this.client.send(message);
  }

  async next(): Promise<Assignment | undefined> {
    const resumed = this.#resumed;
    this.#resumed = undefined;
    if (resumed) return resumed;
    [this.#done, this.#unmet] = [[], []];
    return (this.#assignment = await this.client.next());
  }

  /** Says whether a test was running. */
  failRunning(death: string): boolean {
    const tests = [...this.#running.values()];
    const failures = [
      failureRecord({ phase: 'body', error: `The process died (${death}) while this test was running.` }),
    ];
    for (const test of tests) {
      this.send({ ...test, type: 'test-end', at: now(), duration: now() - test.at, status: 'failed', failures });
    }
    return tests.length > 0;
  }

  /** Prepares the next child's first assignment. A child that ended no test gets no heir: it would die there too. */
  resume(): boolean {
    const goesOn = this.#advanced && this.#assignment !== undefined;
    if (goesOn) this.#resumed = { ...this.#assignment, done: this.#done, unmet: this.#unmet };
    this.#advanced = false;
    this.loading = undefined;
    return goesOn;
  }
}
