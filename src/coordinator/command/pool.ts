// The ways of sharing a job among child processes.
import { UsageError } from '../../model/errors';
import { shortPath } from '../../model/location';
import { failureRecord } from '../../report/error-record';
import { timeWaited } from '../../report/waits';
import type { Dispatcher, Job, JobFile, JobMessage, UnitOutline } from '../../worker/job/job';
import type { Worker } from '../coordinator';
import { runInChild } from './lane';
import { UnitQueue } from './queue';
import type { CommandRun } from './run';

export { runInChild };

/** `--isolate`: a process for each file. */
export async function runIsolated(job: Job, processes: number, run: CommandRun): Promise<void> {
  const msOf = ({ estimates = [] }: JobFile): number =>
    job.longestFirst ? estimates.reduce((sum, { ms }) => sum + ms, 0) : 0;
  // A file's process sees no other file, so --ff has to order the files.
  const waiting = job.files.toSorted((a, b) => Number(!a.failed) - Number(!b.failed) || msOf(b) - msOf(a)).values();
  async function takeTurns(_: unknown, slot: number): Promise<void> {
    for (const file of waiting)
      await runInChild({ ...job, files: [file], lane: shortPath(file.path), workerId: slot + 1 }, run.wholeJob(), run);
  }
  await Promise.all(Array.from({ length: Math.min(processes, job.files.length) }, takeTurns));
}

/** `-n`: every worker loads and plans the whole job, and then asks for one unit after another. */
export async function runInWorkers(job: Job, workers: number, run: CommandRun): Promise<void> {
  let plan: { queue: UnitQueue; outline: string } | undefined;
  const clear = (): void => plan?.queue.clear();
  const idleWorkers: Worker = { stop: clear, interrupt: clear, abandon: () => '' };

  function compare(message: Extract<JobMessage, { type: 'loaded' }>): void {
    const outline = outlineOf(message.units);
    if (!plan) {
      const longestFirst = message.units.toSorted((a, b) => (b.ms ?? 0) - (a.ms ?? 0));
      plan = { queue: new UnitQueue(longestFirst, workers), outline };
      run.report(message);
    } else if (outline !== plan.outline && !run.stopped) {
      const error = new UsageError('The workers have not all found the same tests, so some may not run.', {
        remedy: 'Make the params the same in every process: no random values, times or worker indexes.',
      });
      run.report({ type: 'failure', failure: failureRecord({ phase: 'plan', error }) });
    }
  }

  const dispatcherOf = (worker: number): Dispatcher => ({
    send(message) {
      if (message.type === 'loaded') return compare(message);
      if (message.type === 'test-end') {
        const working = message.duration - timeWaited(message);
        plan!.queue.noteSetUp(worker, working - (message.bodyDuration ?? working));
      }
      run.report(message);
    },
    async next() {
      const unit = run.stopped ? undefined : await plan!.queue.take(worker);
      return unit && { unit: unit.key };
    },
  });

  run.coordinator.workers.add(idleWorkers);
  await Promise.all(
    Array.from({ length: workers }, (_, worker) =>
      runInChild(
        { ...job, lane: `worker ${worker + 1}`, workerId: worker + 1, shared: true },
        dispatcherOf(worker),
        run,
      ).finally(() => plan?.queue.retire(worker)),
    ),
  );
  run.coordinator.workers.delete(idleWorkers);
}

function outlineOf(units: readonly UnitOutline[]): string {
  return units
    .map(({ key, cases }) => `${key} ${cases}`)
    .sort()
    .join('\n');
}
