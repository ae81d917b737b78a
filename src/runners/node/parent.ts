// The process that `node --test` started. Left alone, it exits at once on a signal, before its workers.
import type { ChildProcess } from 'node:child_process';
import { resolve } from 'node:path';
import { AdoptedWorkers } from '../../coordinator/adopted';
import { coordinate } from '../../coordinator/coordinator';
import { splitIntoRounds } from '../../coordinator/rounds';
import { Child } from '../../ipc/child';
import { saveOwnBytecode } from '../../loader/own-modules';
import { hasNodeFlag, nodeFlags } from '../../platform/node-flags';
import { listenForChildren } from '../../platform/runner-children';
import { failRun } from '../../report/for-runners';
import { closeBeforeReport } from './last-file';

/** Gives the run its hosts and worker indexes, and makes the runner the last of its processes to go. */
export function coordinateTestRunner(files: readonly string[]): void {
  const root = process.cwd();
  const testFiles = new Set(files);
  const coordinator = coordinate();
  const onStart = hasNodeFlag('--watch')
    ? splitIntoRounds(coordinator.listen())
    : closeBeforeReport(coordinator, files.length);
  const { hosts } = coordinator.listen();
  let hasReported = false;

  // The runner's own listeners end its report, and then exit. It has none for SIGHUP, and none once that has ended.
  const workers: AdoptedWorkers = new AdoptedWorkers(coordinator, (signal) => {
    const listeners = hasReported ? [] : workers.signals.silencedFor(signal === 'SIGHUP' ? 'SIGTERM' : signal);
    if (listeners.length === 0) process.exit();
    for (const listener of listeners) listener(signal);
  });
  // Node adds them after the preloads.
  process.nextTick(() => workers.signals.silenceOthers());

  listenForChildren((child) => {
    if (child.spawnfile !== process.execPath || !child.stdin || !child.stdout || !child.stderr) return;
    // A global set-up or a reporter may start Node too.
    const file = child.spawnargs.find((word) => testFiles.has(resolve(root, word)));
    if (file === undefined) return;
    if (!coordinator.interrupted) onStart(new Child(child), file);
    // With a config file, only a worker knows which flags a host has to be started with.
    if (!coordinator.interrupted && !/config-file/.test(nodeFlags())) hosts.startAhead();
    const worker = workers.adopt(child);
    // How the runner tells that it has sent SIGTERM to a file that ran out of time.
    child.on('error', () => worker.expectAnswer());
  });
  process.once('beforeExit', () => {
    hasReported = true;
    saveOwnBytecode();
    void coordinator.close().then(failRun);
  });
}

/**
 * For a program that calls `run()` of node:test, as editors do. It may call it many times, and does not say when a run
 * ends. Gives the function to call for each worker, once that has been started.
 */
export function coordinateRuns(): (child: ChildProcess) => void {
  const coordinator = coordinate();
  const onStart = splitIntoRounds(coordinator.listen());
  process.once('beforeExit', () => void coordinator.close().then(failRun));
  return (child) => onStart(new Child(child), child.spawnargs.at(-1)!);
}
