// The process that `node --test` started. Left alone, it exits at once on a signal, before its test processes.
import type { ChildProcess } from 'node:child_process';
import { resolve } from 'node:path';
import { supervise } from '../../coordinator/coordinator';
import { Children, listenForChildren } from '../../coordinator/children';
import { closeBeforeReport } from './last-file';
import { listenForSignals, SIGNALS } from '../../platform/signals';

/** Gives the run its hosts and worker indexes, and makes the runner the last of its processes to go. */
export function superviseTestRunner(files: readonly string[]): void {
  const root = process.cwd();
  const testFiles = new Set(files);
  const supervisor = supervise();
  const children = new Children(supervisor, hideFromRunner);
  /** The runner's own listeners, which end in `process.exit()`. They hear of a signal last. */
  let heldBack = new Map<string, NodeJS.SignalsListener[]>();
  const onStart = process.execArgv.includes('--watch')
    ? (require('../../coordinator/rounds') as typeof import('../../coordinator/rounds')).splitIntoRounds(supervisor)
    : closeBeforeReport(supervisor, files.length, () => children.interrupted);

  function adopt(child: ChildProcess): void {
    if (child.spawnfile !== process.execPath || !child.stdin || !child.stdout || !child.stderr) return;
    // A global set-up or a reporter may start Node too.
    if (!child.spawnargs.some((word) => testFiles.has(resolve(root, word)))) return;
    if (!children.interrupted) onStart(child);
    children.adopt(child);
    // How the runner tells that it has sent SIGTERM to a file that ran out of time.
    child.on('error', () => children.expectAnswer(child));
  }

  async function interrupt(signal: NodeJS.Signals): Promise<void> {
    await children.interrupt(signal);
    // The runner has none for SIGHUP, and none once its report has ended.
    const listeners = heldBack.get(signal === 'SIGHUP' ? 'SIGTERM' : signal) ?? [];
    if (listeners.length === 0) process.exit();
    for (const listener of listeners) listener(signal);
  }

  listenForChildren(adopt);
  // Node adds its signal listeners after the preloads.
  process.nextTick(() => {
    heldBack = new Map(SIGNALS.map((signal) => [signal, process.listeners(signal)]));
    for (const signal of SIGNALS) process.removeAllListeners(signal);
    listenForSignals({ interrupt, giveUp: () => children.giveUp() });
  });
  process.once('beforeExit', () => {
    heldBack.clear();
    void children.closeHosts();
  });
}

function hideFromRunner(child: ChildProcess): ChildProcess {
  child.stdout!.removeAllListeners('data').resume();
  child.stderr!.removeAllListeners('data').on('data', (chunk: Buffer) => process.stderr.write(chunk));
  return child.removeAllListeners('exit');
}
