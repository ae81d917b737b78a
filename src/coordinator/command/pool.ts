import { UsageError } from '../../model/errors';
import { failureRecord } from '../../report/recorder';
import type { Client, Job, JobMessage, UnitOutline } from '../../worker/job/job';
import type { Run, Stoppable } from './run';
import { runInChild } from './lane';
import { UnitQueue } from './queue';

/** `-n`: every worker loads and plans the whole job, and then asks for one unit after another. */
export async function runInWorkers(job: Job, workers: number, run: Run): Promise<void> {
  let plan: { queue: UnitQueue; outline: string } | undefined;
  const clear = (): void => plan?.queue.clear();
  const stoppable: Stoppable = { stop: clear, interrupt: clear, abandon: () => '' };

  function compare(message: Extract<JobMessage, { type: 'loaded' }>): void {
    const outline = outlineOf(message.units);
    if (!plan) {
      plan = { queue: new UnitQueue(message.units, workers), outline };
      run.hear(message);
    } else if (outline !== plan.outline && !run.stopped) {
      const error = new UsageError('The workers have not all found the same tests, so some may not run.', {
        remedy: 'Make the params the same in every process: no random values, times or worker indexes.',
      });
      run.hear({ type: 'failure', failure: failureRecord({ phase: 'plan', error }) });
    }
  }

  const clientOf = (worker: number): Client => ({
    send(message) {
      if (message.type === 'loaded') return compare(message);
      if (message.type === 'test-end')
        plan!.queue.noteSetUp(worker, message.duration - (message.bodyDuration ?? message.duration));
      run.hear(message);
    },
    async next() {
      const unit = run.stopped ? undefined : await plan!.queue.take(worker);
      return unit && { unit: unit.key };
    },
  });

  run.active.add(stoppable);
  await Promise.all(
    Array.from({ length: workers }, (_, worker) =>
      runInChild({ ...job, lane: `worker ${worker + 1}`, shared: true }, clientOf(worker), run).finally(() =>
        plan?.queue.retire(worker),
      ),
    ),
  );
  run.active.delete(stoppable);
}

function outlineOf(units: readonly UnitOutline[]): string {
  return units
    .map(({ key, cases }) => `${key} ${cases}`)
    .sort()
    .join('\n');
}
