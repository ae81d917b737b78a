import { now } from '../../platform/timers';
import { failureRecord } from '../../report/recorder';
import type { Lane, TestStart } from '../../report/records';
import type { Assignment, Client, Job, JobMessage } from '../../worker/job/job';
import type { Run } from './run';
import { Child } from '../../cli/processes/child';

/** Gets a job done in a child process. When the child dies, its test fails and another child goes on from there. */
export async function runInChild(job: Job, client: Client, run: Run): Promise<void> {
  const progress = new Progress(client);
  const needs = { ...job.needs, startLocations: true };
  while (!run.stopped) {
    const files = job.files.filter(({ path }) => !progress.unloadable.has(path));
    if (files.length === 0) break;
    const child = new Child({ ...job, files, needs, maxFailures: run.failuresLeft }, progress);
    run.active.add(child);
    const death = await child.death;
    run.active.delete(child);
    if (death === undefined) break;
    progress.blame(death, job.lane);
    if (!progress.prepareHeir()) break;
  }
  run.hear({ type: 'lane-end', lane: job.lane });
}

/** Follows what a child does, to know where it was when it died. */
class Progress implements Client {
  readonly unloadable = new Set<string>();
  readonly #running = new Map<string, TestStart>();
  #loading: string | undefined;
  #assignment: Assignment | undefined;
  #resumed: Assignment | undefined;
  #done: string[] = [];
  #unmet: string[] = [];
  #advanced = false;
  #planned = false;

  constructor(private readonly client: Client) {}

  send(message: JobMessage): void {
    if (message.type === 'loading') this.#loading = message.file;
    else if (message.type === 'failure' && message.failure.phase === 'load' && message.file)
      this.unloadable.add(message.file);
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

  /** Fails the tests that were running, or else the run. */
  blame(death: string, lane: Lane): void {
    const fail = (phase: 'load' | 'process', error: string, file?: string): void =>
      this.send({ type: 'failure', file, failure: failureRecord({ phase, error }) });
    if (this.#loading) return fail('load', `The process died (${death}) while this file was loading.`, this.#loading);
    if (this.#running.size === 0) return fail('process', `The process of ${lane} died (${death}) outside any test.`);
    const error = `The process died (${death}) while this test was running.`;
    const failures = [failureRecord({ phase: 'body', error })];
    for (const test of this.#running.values()) {
      this.send({ ...test, type: 'test-end', at: now(), duration: now() - test.at, status: 'failed', failures });
    }
  }

  /** Says whether another child can get further. An assignment of which no test ended is given up: it would die there too. */
  prepareHeir(): boolean {
    const [assignment, wasLoading] = [this.#assignment, this.#loading !== undefined];
    this.#loading = undefined;
    if (wasLoading) return true;
    this.#resumed = assignment && this.#advanced ? { ...assignment, done: this.#done, unmet: this.#unmet } : undefined;
    this.#assignment = this.#resumed;
    this.#advanced = false;
    return this.#resumed !== undefined || assignment?.unit !== undefined;
  }
}
