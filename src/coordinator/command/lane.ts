import { OwnChild, type ChildOptions } from '../../ipc/child';
import { printable } from '../../model/ids';
import { shortPath } from '../../model/location';
import { underDebugger } from '../../platform/node-flags';
import { clearTimeout, now, setInterval, setTimeout } from '../../platform/timers';
import { failureRecord } from '../../report/error-record';
import { titleOf } from '../../report/names';
import type { Lane, TestStart } from '../../report/records';
import { StillRunning } from '../../report/still-running';
import type { Assignment, CommandMethods, Dispatcher, Job, JobMessage, WorkerMethods } from '../../worker/job/job';
import type { Worker } from '../coordinator';
import type { CommandRun } from './run';

/** A child that has not ended a test this long after its time limit is stuck in synchronous code. */
const STUCK_MS = 3000;
const PING_MS = 1000;

/** How a child ended that did not finish its job. */
interface Death {
  readonly how: string;
  /** The test for which it was killed. */
  readonly stuck?: { readonly id: string; readonly ms: number };
}

/** Gets a job done in a child process. When the child dies, its test fails and another child goes on from there. */
export async function runInChild(job: Job, dispatcher: Dispatcher, run: CommandRun): Promise<void> {
  const progress = new Progress(dispatcher);
  const needs = { ...job.needs, startLocations: true };
  while (!run.stopped) {
    const files = job.files.filter(({ path }) => !progress.unloadable.has(path));
    if (files.length === 0) break;
    const death = await runOnce({ ...job, files, needs }, progress, run);
    if (death === undefined) break;
    progress.blame(death, job.lane);
    if (!progress.prepareRestart()) break;
  }
  run.report({ type: 'lane-end', lane: job.lane });
}

/** Resolves when the child is gone: to how it died, or to nothing if it had finished its job. */
async function runOnce(job: Job, dispatcher: Progress, run: CommandRun): Promise<Death | undefined> {
  const limits = new Map<number, NodeJS.Timeout>();
  let stuck: Death['stuck'];
  let finished = false;
  // What goes past the capture, such as Node's last words. But Node prints the debugger's address on stderr.
  const output: ChildOptions['output'] =
    job.captures && !underDebugger() ? (text) => dispatcher.send({ type: 'output', text }) : [1, 2];
  const child = new OwnChild<WorkerMethods>('worker', { flags: process.execArgv, output }, {
    job: () => (run.stopped ? undefined : { ...job, maxFailures: run.failuresLeft }),
    send: (message) => (message.type === 'limit' ? setLimit(message.key, message.test) : dispatcher.send(message)),
    next: () => dispatcher.next(),
    finished: () => void (finished = true),
  } satisfies CommandMethods);
  function setLimit(key: number, test: Death['stuck']): void {
    clearTimeout(limits.get(key));
    limits.delete(key);
    if (!test || underDebugger()) return;
    const kill = (): unknown => (stuck ??= test) && child.process.kill('SIGKILL');
    limits.set(key, setTimeout(kill, Math.min(test.ms + STUCK_MS, 2 ** 31 - 1)));
  }
  const { channel } = child;
  const worker: Worker = {
    stop: () => channel.tell('stop', undefined),
    interrupt(signal) {
      channel.call('interrupt', signal).then(
        () => (child.isStopping = true),
        () => {},
      );
      child.expectAnswer();
    },
    async abandon() {
      const [left] = await Promise.all([channel.call('abandon', undefined).catch(() => ''), child.endSoon()]);
      return left;
    },
  };
  run.coordinator.workers.add(worker);
  const stopWatching = watchForSilence(child, () => dispatcher.describe(job.lane), run);
  const how = await child.ended();
  stopWatching();
  run.coordinator.workers.delete(worker);
  limits.forEach(clearTimeout);
  // An `exit` listener may check something, as it can under `node --test`.
  if (finished && child.process.exitCode !== 0 && !run.coordinator.interrupted) {
    const error = `The process of ${job.lane} ended with ${how} after its tests.`;
    dispatcher.send({ type: 'failure', failure: failureRecord({ phase: 'process', error }) });
  }
  return finished ? undefined : { how, stuck };
}

/** A child names what is slow in it, unless synchronous code keeps it from that. Gives the function that stops this. */
function watchForSilence({ channel }: OwnChild<WorkerMethods>, describe: () => string, run: CommandRun): () => void {
  const stillRunning = new StillRunning(run.report);
  let isAwaited = false;
  const answered = (): void => {
    isAwaited = false;
    stillRunning.endAll();
  };
  const timer = setInterval(() => {
    if (isAwaited || underDebugger()) return;
    isAwaited = true;
    stillRunning.begin(channel, () => `${describe()}, busy in synchronous code`);
    channel.call('ping', undefined).then(answered, answered);
  }, PING_MS).unref();
  return () => {
    clearTimeout(timer);
    stillRunning.endAll();
  };
}

/** Follows what a child does, to know where it was when it died. */
class Progress implements Dispatcher {
  readonly unloadable = new Set<string>();
  readonly #running = new Map<string, TestStart>();
  #loading: string | undefined;
  #assignment: Assignment | undefined;
  #resumed: Assignment | undefined;
  #done: string[] = [];
  #unmet: string[] = [];
  #advanced = false;
  #planned = false;

  constructor(private readonly dispatcher: Dispatcher) {}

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
    this.dispatcher.send(message);
  }

  async next(): Promise<Assignment | undefined> {
    const resumed = this.#resumed;
    this.#resumed = undefined;
    if (resumed) return resumed;
    [this.#done, this.#unmet] = [[], []];
    return (this.#assignment = await this.dispatcher.next());
  }

  /** What the child was last heard to be doing. */
  describe(lane: Lane): string {
    if (this.#loading) return `loading of ${printable(shortPath(this.#loading))}`;
    return [...this.#running.values()].map(titleOf).join(', ') || `the process of ${printable(lane)}`;
  }

  /** Fails the tests that were running, or else the run. */
  blame({ how: death, stuck }: Death, lane: Lane): void {
    const fail = (phase: 'load' | 'process', error: string, file?: string): void =>
      this.send({ type: 'failure', file, failure: failureRecord({ phase, error }) });
    if (this.#loading) return fail('load', `The process died (${death}) while this file was loading.`, this.#loading);
    if (this.#running.size === 0) return fail('process', `The process of ${lane} died (${death}) outside any test.`);
    for (const test of this.#running.values()) {
      const error =
        test.id === stuck?.id
          ? `It timed out after ${stuck.ms} ms, stuck in synchronous code, so its process was killed with no teardown.`
          : `The process died (${death}) while this test was running.`;
      const failures = [failureRecord({ phase: 'body', error })];
      this.send({ ...test, type: 'test-end', at: now(), duration: now() - test.at, status: 'failed', failures });
    }
  }

  /** Says whether another child can get further. An assignment of which no test ended is given up: it would die there too. */
  prepareRestart(): boolean {
    const [assignment, wasLoading] = [this.#assignment, this.#loading !== undefined];
    this.#loading = undefined;
    if (wasLoading) return true;
    this.#resumed = assignment && this.#advanced ? { ...assignment, done: this.#done, unmet: this.#unmet } : undefined;
    this.#assignment = this.#resumed;
    this.#advanced = false;
    return this.#resumed !== undefined || assignment?.unit !== undefined;
  }
}
