import { loadSettings } from '../config/settings';
import { beginRun } from '../ipc/run-environment';
import { shortPath } from '../model/location';
import type { Settings } from '../model/settings';
import { ignoreWriteErrors, listenForSignals } from '../platform/signals';
import { openReporter } from '../report/open';
import { MAIN_LANE, type Reporter } from '../report/records';
import type { Choices } from './choices';
import { dispatch, placementOf, type Placement } from '../coordinator/command/dispatch';
import { EXIT, exitWith, failOnLostOutput, writeError } from './exit';
import { invocationOf, type Project } from './invocation';
import type { Job, JobFile } from '../worker/job/job';
import { LastFailed } from '../coordinator/command/last-failed';
import { loadNodeTest } from '../platform/node-test/root';
import { Run } from '../coordinator/command/run';

interface Prepared extends Project {
  readonly settings: Settings;
  readonly lastFailed: LastFailed;
}

/** Runs the command, and gives its exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  ignoreWriteErrors();
  failOnLostOutput();
  beginRun();
  loadNodeTest();
  const invocation = await invocationOf(argv);
  if ('text' in invocation) {
    process.stdout.write(invocation.text);
    return EXIT.passed;
  }
  const { choices } = invocation;
  // From here on it counts as a flag of Node's: it lifts the time limits, and children get it.
  if (choices.inspect) process.execArgv.push(choices.inspect);
  const projects = await prepare(invocation.projects, choices);
  const stream = choices.listing ? process.stderr : process.stdout;
  const reporter = await openReporter({ ...choices.report, stream });
  const run = new Run(reporter, choices.maxFailures);
  listenForSignals({ interrupt: (signal) => run.interrupt(signal), giveUp: () => void giveUp(run) });

  await runProjects(projects, choices, reporter, run);
  process.stdout.write(run.listings.join('\n'));
  // A wrong name is sometimes found only after other tests have run.
  const isQuiet = run.wrongUsage.size > 0 ? !run.foundTests : choices.listing && run.exitCode !== EXIT.failed;
  if (!isQuiet) await reporter.end({ stopped: run.stopped });
  for (const text of run.wrongUsage) writeError(`${text}\n`);
  return run.exitCode;
}

/** Refuses wrong settings in any project before a test of another has run. */
async function prepare(projects: readonly Project[], { lastFailed: use }: Choices): Promise<Prepared[]> {
  const prepared: Prepared[] = [];
  for (const project of projects) {
    process.env.TESTJIG_ARGS = project.args;
    const settings = await loadSettings(project.files[0]!.path);
    const lastFailed = new LastFailed(settings);
    const files = project.files.map((file) => (use ? { ...file, failed: lastFailed.of(file) } : file));
    prepared.push({ ...project, files, settings, lastFailed });
  }
  if (use !== 'only' || !prepared.some(hasFailed)) return prepared;
  return prepared
    .filter(hasFailed)
    .map((project) => ({ ...project, files: project.files.filter(({ failed }) => failed) }));
}

function hasFailed({ files }: { files: readonly JobFile[] }): boolean {
  return files.some(({ failed }) => failed);
}

async function runProjects(
  projects: readonly Prepared[],
  choices: Choices,
  { needs }: Reporter,
  run: Run,
): Promise<void> {
  const placements = projects.map(({ settings }) => placementOf(choices, settings, projects.length === 1));
  const plansOf = ({ kind }: Placement, index: number): number =>
    kind === 'isolated' ? projects[index]!.files.length : 1;
  run.awaitedPlans = placements.map(plansOf).reduce((sum, plans) => sum + plans, 0);
  if (projects.length === 0) run.hear({ type: 'note', text: 'No test file was found. Name one like orders.test.ts.' });
  const seed = projects[0]?.settings.shuffle;
  if (seed !== undefined) run.hear({ type: 'note', text: `Shuffled with --shuffle=${seed}` });
  if (choices.inspect && placements[0]?.kind === 'here') {
    (require('./debugger') as typeof import('./debugger')).openInspector(choices.inspect);
  }

  for (const [index, { files, args, settings, lastFailed }] of projects.entries()) {
    if (run.stopped) return;
    const { listing, shard, report } = choices;
    const job: Job = {
      lane: projects.length === 1 ? MAIN_LANE : shortPath(settings.root) || '.',
      files,
      needs,
      captures: !report.uncaptured,
      listing,
      dry: report.setupPlan,
      lastFailed: hasFailed({ files }) ? choices.lastFailed : undefined,
      shard,
      maxFailures: run.failuresLeft,
    };
    const remembers = !listing && !job.dry;
    process.env.TESTJIG_ARGS = args;
    run.lastFailed = remembers ? lastFailed : undefined;
    await dispatch(job, placements[index]!, run);
    run.lastFailed?.save(run.stopped || shard ? [] : files);
  }
}

async function giveUp(run: Run): Promise<void> {
  // The newest first, so that test processes go before their host.
  const left = await Promise.all([...run.active].reverse().map((one) => one.abandon()));
  writeError(`\n${left.join('')}`);
  exitWith(EXIT.interrupted);
}
