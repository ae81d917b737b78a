// The process that `node --test` started. Left alone, it exits at once on a signal, before its test processes.
import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { resolve } from 'node:path';
import { ended } from '../host/ended';
import { supervise, type Supervisor } from '../host/supervisor';
import type { Failure } from '../model/events';
import { setTimeout } from '../model/timers';
import { closeBeforeReport } from './last-file';
import { ignoreWriteErrors, listenForSignals, SIGNALS } from './signals';

/** How long a test process has to answer a signal. After that it is taken to be in an endless loop. */
const ANSWER_MS = 10_000;
/** How long test processes have, after a second Ctrl-C, to name what they leave. */
const LAST_WORDS_MS = 1000;

/** Gives the run its hosts and worker indexes, and makes the runner the last of its processes to go. */
export function superviseTestRunner(files: readonly string[]): void {
  const root = process.cwd();
  const testFiles = new Set(files);
  const supervisor = supervise();
  const running = new Map<ChildProcess, Promise<unknown>>();
  let interrupted = false;
  /** The runner's own listeners, which end in `process.exit()`. They hear of a signal last. */
  let heldBack = new Map<string, NodeJS.SignalsListener[]>();
  const onStart = process.execArgv.includes('--watch')
    ? (require('./watch-rounds') as typeof import('./watch-rounds')).splitIntoRounds(supervisor)
    : closeBeforeReport(supervisor, files.length, () => interrupted);

  function adopt(child: ChildProcess): void {
    if (child.spawnfile !== process.execPath || !child.stdin || !child.stdout || !child.stderr) return;
    // A global set-up or a reporter may start Node too.
    if (!child.spawnargs.some((word) => testFiles.has(resolve(root, word)))) return;
    if (interrupted) return void hideFromRunner(child).kill('SIGKILL');
    onStart(child);
    running.set(
      child,
      ended(child).then(() => running.delete(child)),
    );
    // How the runner tells that it has sent SIGTERM to a file that ran out of time.
    child.on('error', () => expectAnswer(child, supervisor));
  }

  async function interrupt(signal: NodeJS.Signals): Promise<void> {
    interrupted = true;
    ignoreWriteErrors();
    const hint = signal === 'SIGINT' ? ' A second Ctrl-C exits at once.' : '';
    process.stderr.write(`\nInterrupted by ${signal}: tearing down.${hint}\n`);
    supervisor.interrupt(signal);
    for (const child of running.keys()) {
      running.set(child, ended(hideFromRunner(child)));
      // On Windows that would end it outright, and it has had the Ctrl-C of our console.
      if (process.platform !== 'win32') child.kill('SIGTERM');
      expectAnswer(child, supervisor);
    }
    await Promise.all(running.values());
    process.exitCode = 1;
    failRun(await supervisor.close());
    // The runner has none for SIGHUP, and none once its report has ended.
    const listeners = heldBack.get(signal === 'SIGHUP' ? 'SIGTERM' : signal) ?? [];
    if (listeners.length === 0) process.exit();
    for (const listener of listeners) listener(signal);
  }

  async function giveUp(): Promise<void> {
    const signalAll = (signal: NodeJS.Signals) => running.forEach((_, child) => child.kill(signal));
    // They have had no Ctrl-C yet when ours did not come from a terminal.
    setInterval(signalAll, 100, 'SIGINT');
    setTimeout(signalAll, LAST_WORDS_MS, 'SIGKILL');
    await Promise.all(running.values());
    const { describeLeft } = require('./left') as typeof import('./left');
    process.stderr.write(describeLeft(supervisor.abandon()));
    process.exit(1);
  }

  // The channel speaks while the child is being constructed, and Node adds its signal listeners after the preloads.
  subscribe('child_process', (message) => process.nextTick(adopt, (message as { process: ChildProcess }).process));
  process.nextTick(() => {
    heldBack = new Map(SIGNALS.map((signal) => [signal, process.listeners(signal)]));
    for (const signal of SIGNALS) process.removeAllListeners(signal);
    listenForSignals({ interrupt, giveUp });
  });
  process.once('beforeExit', () => {
    heldBack.clear();
    void supervisor.close().then(failRun);
  });
}

/** The runner never learns that this child has ended, so it starts no other file. */
function hideFromRunner(child: ChildProcess): ChildProcess {
  child.stdout!.removeAllListeners('data').resume();
  child.stderr!.removeAllListeners('data').on('data', (chunk: Buffer) => process.stderr.write(chunk));
  return child.removeAllListeners('exit');
}

export function expectAnswer(child: ChildProcess, supervisor: Supervisor): void {
  setTimeout(() => {
    if (supervisor.isStopping(child.pid!) || !child.kill('SIGKILL')) return;
    process.stderr.write(
      `${child.spawnargs.at(-1)} did not answer SIGTERM in ${ANSWER_MS / 1000} s, and was killed.\n`,
    );
  }, ANSWER_MS).unref();
}

function failRun(failures: readonly Failure[]): void {
  if (failures.length > 0) (require('../host/print') as typeof import('../host/print')).failRun(failures);
}
