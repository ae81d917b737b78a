// Decides in which processes each project's tests run.
import { availableParallelism } from 'node:os';
import { findKeeper } from '../../host/keeper-record';
import { shortPath } from '../../model/location';
import type { Settings } from '../../model/settings';
import { lazy } from '../../platform/lazy';
import { underDebugger } from '../../platform/node-flags';
import { startedIn } from '../../platform/real-process';
import { MAIN_LANE } from '../../report/records';
import type { Dispatcher, Job, JobFile } from '../../worker/job/job';
import type { Worker } from '../coordinator';
import type { ChangedFiles } from './changed';
import { LastFailed } from './last-failed';
import type { Choices, CommandRun } from './run';
import { endWhenStuck } from './stuck';

const balancing = lazy(() => require('../balance/balance') as typeof import('../balance/balance'));
const children = lazy(() => require('./pool') as typeof import('./pool'));
const borrowing = lazy(() => require('../loans') as typeof import('../loans'));

/** The test files that one config applies to. */
export interface Project {
  readonly files: readonly JobFile[];
  readonly settings: Settings;
  /** No path has narrowed the search for its files. */
  readonly isWhole: boolean;
  readonly changed?: ChangedFiles;
}

type Placement =
  /** In the command's own process; or in one child, because the run has other projects too. */
  { readonly kind: 'here' | 'child' } | { readonly kind: 'workers' | 'isolated'; readonly processes: number };

/** Does a job in the command's own process. */
export type StartJob = (job: Job, dispatcher: Dispatcher) => Worker & { run(): Promise<void> };

/** `narrow` leaves files out. It comes after the split into shards, which all of them must agree on. */
export async function runProjects(
  found: readonly Project[],
  run: CommandRun,
  startHere: StartJob,
  narrow?: (projects: readonly Project[]) => Promise<Project[]>,
): Promise<void> {
  const { choices } = run;
  const { listing, shard, report } = choices;
  const saveTimings = choices.saveTimings === undefined ? undefined : balancing().timeRun(choices.saveTimings, run);
  const timed = choices.timings === undefined ? found : balancing().withTimings(found, choices.timings, run);
  const projects = withFailures(narrow ? await narrow(timed) : timed, choices.lastFailed).map((project, _, all) => ({
    ...project,
    placement: placementOf(choices, project.settings, all.length === 1),
  }));
  for (const { placement, files } of projects) run.awaitedPlans += placement.kind === 'isolated' ? files.length : 1;
  if (projects.length === 0 && !run.foundTests)
    run.report({ type: 'note', text: 'No test file was found. Name one like orders.test.ts.' });
  const seed = projects[0]?.settings.shuffle;
  if (seed !== undefined) run.report({ type: 'note', text: `Shuffled with --shuffle=${seed}` });

  for (const { files, settings, isWhole, changed, lastFailed, placement } of projects) {
    if (run.stopped) return;
    const all = timed.find((project) => project.settings === settings)!.files;
    const job: Job = {
      lane: projects.length === 1 ? MAIN_LANE : shortPath(settings.root) || '.',
      files: shard && placement.kind !== 'isolated' ? withLeftOut(files, all) : files,
      flags: settings.flags,
      needs: run.needs,
      captures: !report.uncaptured,
      listing,
      dry: report.setupPlan,
      lastFailed: hasFailed({ files }) ? choices.lastFailed : undefined,
      shard,
      timed: saveTimings !== undefined,
      longestFirst: choices.timings !== undefined && settings.shuffle === undefined && !hasFailed({ files }),
      maxFailures: run.failuresLeft,
      recordsInputs: changed && !listing && !report.setupPlan,
      updatesSnapshots: choices.updateSnapshots && !listing && !report.setupPlan,
    };
    run.lastFailed = listing || job.dry ? undefined : lastFailed;
    run.changed = job.recordsInputs ? changed : undefined;
    await dispatch(job, placement, run, startHere);
    if (job.lastFailed === 'only' && run.lastFailed) await runRenamed(job, placement, lastFailed, run);
    run.snapshots?.save(run.report);
    const passedWhole = run.changed?.save(files) ?? [];
    if (placement.kind === 'here' && run.status === 'passed') run.changed?.record.withholdUntilExit();
    const isUnfiltered = isWhole && !shard && !settings.keywordExpression && !settings.markExpression;
    run.lastFailed?.save({
      files,
      covered: run.stopped || shard ? passedWhole : files,
      // `--lf` counts with any selection, or it would run every file for ever where there always is one.
      hasSearchedAll: !run.stopped && (isUnfiltered || job.lastFailed === 'only'),
      isGreen: run.status === 'passed',
    });
  }
  run.failIfIncomplete();
  const isPartial = countOf(projects) < countOf(timed) || (choices.lastFailed === 'only' && projects.some(hasFailed));
  await saveTimings?.(isPartial);
  if (!listing && !report.setupPlan && !run.stopped) await tidyKeeper(run);
}

/** Tests that depend on each other across files go to one shard, and which one is known only with all their files. */
function withLeftOut(files: readonly JobFile[], all: readonly JobFile[]): JobFile[] {
  const kept = new Map(files.map((file) => [file.path, file]));
  return all.map((file) => kept.get(file.path) ?? { ...file, isLeftOut: true });
}

function countOf(projects: readonly Project[]): number {
  return projects.reduce((sum, { files }) => sum + files.length, 0);
}

/** A keeper takes down what is no longer declared after each loan, and this run may not have needed one. */
async function tidyKeeper(run: CommandRun): Promise<void> {
  const keeper = findKeeper(startedIn);
  if (!keeper) return;
  const loans = new (borrowing().Loans)((record) => 'text' in record && run.report(record));
  await loans.borrow(keeper);
  for (const failure of await loans.giveBack(Promise.resolve([]))) run.report({ type: 'failure', failure });
}

/** A test that failed may have another name now. For a plain test, or under a filter, that shows only after the selection. */
async function runRenamed(job: Job, placement: Placement, lastFailed: LastFailed, run: CommandRun): Promise<void> {
  for (const file of job.files) {
    const done = lastFailed.reportedIfOneIsRenamed(file);
    if (!done || run.stopped) continue;
    const others = job.shard && placement.kind !== 'isolated' ? job.files : [file];
    const rest = { ...job, files: withLeftOut([file], others), lastFailed: undefined };
    const dispatcher = run.wholeJob({ done });
    // Its tests have been counted, as deselected.
    await children().runInChild(
      rest,
      { ...dispatcher, send: (message) => message.type === 'loaded' || dispatcher.send(message) },
      run,
    );
  }
}

/** Tells each file what has failed in it, and for `--lf` leaves out the others, unless nothing has. */
function withFailures(found: readonly Project[], use: Choices['lastFailed']): (Project & { lastFailed: LastFailed })[] {
  const projects = found.map(({ files, ...project }) => {
    const lastFailed = new LastFailed(project.settings);
    return {
      ...project,
      lastFailed,
      files: use ? files.map((file) => ({ ...file, failed: lastFailed.of(file, use) })) : files,
    };
  });
  if (use !== 'only' || !projects.some(hasFailed)) return projects;
  return projects
    .filter(hasFailed)
    .map((project) => ({ ...project, files: project.files.filter(({ failed }) => failed) }));
}

function hasFailed({ files }: Pick<Project, 'files'>): boolean {
  return files.some(({ failed }) => failed);
}

function placementOf(choices: Choices, settings: Settings, isAlone: boolean): Placement {
  const runs = !choices.listing && !choices.report.setupPlan;
  const workers = underDebugger() ? undefined : choices.workers;
  if (runs && (choices.isolate ?? settings.isolate))
    return { kind: 'isolated', processes: underDebugger() ? 1 : (workers ?? Math.max(1, availableParallelism() - 1)) };
  return runs && workers ? { kind: 'workers', processes: workers } : { kind: isAlone ? 'here' : 'child' };
}

async function dispatch(job: Job, placement: Placement, run: CommandRun, startHere: StartJob): Promise<void> {
  const { coordinator } = run;
  if ('processes' in placement) {
    coordinator.listen();
    await children()[placement.kind === 'workers' ? 'runInWorkers' : 'runIsolated'](job, placement.processes, run);
  } else if (placement.kind === 'child') {
    await children().runInChild(job, run.wholeJob(), run);
  } else {
    const worker = startHere(job, run.wholeJob());
    coordinator.workers.add({ interrupt: endWhenStuck(), abandon: () => '' });
    coordinator.workers.add(worker);
    await worker.run();
    coordinator.workers.delete(worker);
  }
  for (const failure of await coordinator.close(run.hasFailed)) run.report({ type: 'failure', failure });
}
