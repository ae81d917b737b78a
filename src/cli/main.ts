import { argsOfEnvironment } from '../config/environment';
import { splitWords } from '../config/flags';
import { runProjects, type StartJob } from '../coordinator/command/dispatch';
import { CommandRun } from '../coordinator/command/run';
import { beginRun } from '../ipc/run-environment';
import { warmUpCompiler } from '../loader/compile';
import { lazy } from '../platform/lazy';
import { loadNodeTest } from '../platform/node-test/root';
import { ignoreWriteErrors, SignalWatch } from '../platform/signals';
import { openReporter } from '../report/open';
import { startRecording } from '../worker/inputs/recording';
import { becomeWorker } from '../worker/setup';
import { openInspector } from './debugger';
import { EXIT, exitAfter, exitWith, failOnLostOutput, writeError } from './exit';
import { invocationOf } from './invocation';
import type { Round } from './round';

/** The engine and node:test, for when the tests run in this process. */
const jobs = lazy(() => require('../runners/node/job/job-run') as typeof import('../runners/node/job/job-run'));
const changes = lazy(
  () => require('../coordinator/command/changed') as typeof import('../coordinator/command/changed'),
);
const watching = lazy(() => require('./watch') as typeof import('./watch'));
const rounds = lazy(() => require('./round') as typeof import('./round'));
const keeping = lazy(() => require('./keep') as typeof import('./keep'));

/** Makes this process the command. */
export function main(argv: readonly string[]): void {
  ignoreWriteErrors();
  // The flags are read only after the config has loaded, which is too late for these two.
  const words = [...splitWords(argsOfEnvironment()), ...argv];
  if (words.includes('--watch')) return exitAfter(() => watching().watch(argv));
  becomeCommand();
  if (words.includes('--changed')) startRecording();
  exitAfter(() => runCommand(argv));
}

/** Makes this process the next round of a watch. */
export function mainOfRound(): void {
  ignoreWriteErrors();
  becomeCommand();
  const round = new (rounds().Round)();
  for (const load of [jobs, changes, warmUpCompiler, startRecording]) load();
  exitAfter(async () => {
    const start = await round.started;
    return start ? runCommand(start.argv, round) : EXIT.interrupted;
  });
}

function becomeCommand(): void {
  failOnLostOutput();
  beginRun();
  becomeWorker();
  loadNodeTest();
}

async function runCommand(argv: readonly string[], round?: Round): Promise<number> {
  const since = Date.now();
  const invocation = await (round?.explained(invocationOf(argv)) ?? invocationOf(argv));
  if ('text' in invocation) {
    process.stdout.write(invocation.text);
    return EXIT.passed;
  }
  if ('keep' in invocation) return keeping().keep();
  // An option of the config's may hide the flag.
  const watched = invocation.choices.watch ? round : undefined;
  const choices = watched?.choose(invocation.choices) ?? invocation.choices;
  const reporter = await openReporter({ ...choices.report, stream: choices.listing ? process.stderr : process.stdout });
  const run = new CommandRun(reporter, choices);
  void new SignalWatch({ interrupt: (signal) => run.interrupt(signal), giveUp: () => void giveUp(run) });
  const startHere: StartJob = (job, dispatcher) => {
    if (choices.inspect) openInspector(choices.inspect);
    return new (jobs().JobRun)(job, dispatcher);
  };

  await watched?.join(run);
  const changed = choices.changed ? new (changes().ChangedRun)(run, since, watched?.runsAll) : undefined;
  await runProjects(invocation.projects, run, startHere, changed?.narrow);
  watched?.ran(changed!.watched);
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
