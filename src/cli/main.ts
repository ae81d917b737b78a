import { runProjects, type StartJob } from '../coordinator/command/dispatch';
import { CommandRun } from '../coordinator/command/run';
import { beginRun } from '../ipc/run-environment';
import { lazy } from '../platform/lazy';
import { loadNodeTest } from '../platform/node-test/root';
import { ignoreWriteErrors, SignalWatch } from '../platform/signals';
import { openReporter } from '../report/open';
import { becomeWorker } from '../worker/setup';
import { openInspector } from './debugger';
import { EXIT, exitAfter, exitWith, failOnLostOutput, writeError } from './exit';
import { invocationOf } from './invocation';

/** The engine and node:test, for when the tests run in this process. */
const jobs = lazy(() => require('../runners/node/job/job-run') as typeof import('../runners/node/job/job-run'));
const keeping = lazy(() => require('./keep') as typeof import('./keep'));

/** Makes this process the command. */
export function main(argv: readonly string[]): void {
  ignoreWriteErrors();
  failOnLostOutput();
  beginRun();
  becomeWorker();
  loadNodeTest();
  exitAfter(() => runCommand(argv));
}

async function runCommand(argv: readonly string[]): Promise<number> {
  const invocation = await invocationOf(argv);
  if ('text' in invocation) {
    process.stdout.write(invocation.text);
    return EXIT.passed;
  }
  if ('keep' in invocation) return keeping().keep();
  const { choices, projects } = invocation;
  const reporter = await openReporter({ ...choices.report, stream: choices.listing ? process.stderr : process.stdout });
  const run = new CommandRun(reporter, choices);
  void new SignalWatch({ interrupt: (signal) => run.interrupt(signal), giveUp: () => void giveUp(run) });
  const startHere: StartJob = (job, dispatcher) => {
    if (choices.inspect) openInspector(choices.inspect);
    return new (jobs().JobRun)(job, dispatcher);
  };

  await runProjects(projects, run, startHere);
  process.stdout.write(run.listings.join('\n'));
  // A wrong name is sometimes found only after other tests have run.
  const isQuiet = run.wrongUsage.size > 0 ? !run.foundTests : choices.listing && run.status !== 'failed';
  if (!isQuiet) await reporter.end({ stopped: run.stopped });
  for (const text of run.wrongUsage) writeError(`${text}\n`);
  return EXIT[run.status];
}

async function giveUp({ coordinator }: CommandRun): Promise<void> {
  writeError(`\n${await coordinator.abandon()}`);
  exitWith(EXIT.interrupted);
}
