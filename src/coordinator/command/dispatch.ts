// Decides in which processes a project's tests run.
import { underDebugger } from '../../platform/node-flags';
import { shortPath } from '../../model/location';
import type { Settings } from '../../model/settings';
import { cores, type Choices } from '../../cli/choices';
import type { Client, Job } from '../../worker/job/job';
import type { Run } from './run';

export type Placement =
  /** In the command's own process. */
  | { readonly kind: 'here' }
  /** In one child, because the run has other projects too. */
  | { readonly kind: 'child' }
  | { readonly kind: 'workers' | 'isolated'; readonly processes: number };

export function placementOf(choices: Choices, settings: Settings, isAlone: boolean): Placement {
  const runs = !choices.listing && !choices.report.setupPlan;
  const workers = underDebugger() ? undefined : choices.workers;
  if (runs && (choices.isolate ?? settings.isolate)) {
    return { kind: 'isolated', processes: underDebugger() ? 1 : (workers ?? Math.max(1, cores() - 1)) };
  }
  return runs && workers ? { kind: 'workers', processes: workers } : { kind: isAlone ? 'here' : 'child' };
}

export async function dispatch(job: Job, placement: Placement, run: Run): Promise<void> {
  if (placement.kind === 'here') return runHere(job, run);
  const { runInChild } = require('./lane') as typeof import('./lane');
  if (placement.kind === 'child') return runInChild(job, wholeJob(run), run);

  const { withHost } = require('../../cli/processes/hosts') as typeof import('../../cli/processes/hosts');
  const { processes } = placement;
  if (placement.kind === 'workers') {
    const { runInWorkers } = require('./pool') as typeof import('./pool');
    return withHost(run, job.needs, () => runInWorkers(job, processes, run));
  }
  // A file's process sees no other file, so --ff has to order the files.
  const waiting = job.files.toSorted((a, b) => Number(!a.failed) - Number(!b.failed)).values();
  async function takeTurns(): Promise<void> {
    for (const file of waiting)
      await runInChild({ ...job, files: [file], lane: shortPath(file.path) }, wholeJob(run), run);
  }
  const length = Math.min(processes, job.files.length);
  return withHost(run, job.needs, () => Promise.all(Array.from({ length }, takeTurns)));
}

/** Assigns everything at once. */
function wholeJob(run: Run): Client {
  const assignments = [{}].values();
  return { send: run.hear, next: async () => (run.stopped ? undefined : assignments.next().value) };
}

async function runHere(job: Job, run: Run): Promise<void> {
  const { JobRun } = require('../../runners/node/job/job-run') as typeof import('../../runners/node/job/job-run');
  const jobRun = new JobRun(job, wholeJob(run));
  run.active.add(jobRun);
  await jobRun.run();
  run.active.delete(jobRun);
}
