// The parent process of Mocha, Vitest or Jest. On a signal each exits before its workers, or kills them.
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { EventEmitter } from 'node:events';
import { ended } from '../host/ended';
import { failRun } from '../host/print';
import type { Supervisor } from '../host/supervisor';
import { setTimeout } from '../model/timers';
import { describeLeft } from './left';
import { ignoreWriteErrors, listenForSignals, SIGNALS } from './signals';
import { expectAnswer } from './test-runner';

/** How long workers have, after a second Ctrl-C, to name what they leave. */
const LAST_WORDS_MS = 1000;

const emitter: EventEmitter = process;

/** Makes this process the last of its run to go after a signal. Gives the function that hands the signals back. */
export function outlastWorkers(supervisor: Supervisor): () => void {
  const workers = new Map<ChildProcess, Promise<unknown>>();
  const theirs = signalListeners();
  const stopListening = listenForSignals({ interrupt, giveUp });
  const ours = new Set(SIGNALS.map((signal) => emitter.rawListeners(signal)[0]));
  let interrupted = false;

  function adopt(child: ChildProcess): void {
    if (!child.channel) return;
    if (interrupted) return void hideFromRunner(child).kill('SIGKILL');
    workers.set(
      child,
      ended(child).then(() => workers.delete(child)),
    );
    // A runner may add its listeners as late as when it starts a worker.
    silenceOthers();
  }

  async function interrupt(signal: NodeJS.Signals): Promise<void> {
    interrupted = true;
    process.exitCode = 1;
    ignoreWriteErrors();
    process.stderr.write(`\nInterrupted by ${signal}: tearing down.\n`);
    supervisor.interrupt(signal);
    for (const child of workers.keys()) if (!isWaitedFor(child)) workers.delete(child);
    for (const child of workers.keys()) {
      workers.set(child, ended(hideFromRunner(child)));
      child.kill('SIGTERM');
      expectAnswer(child, supervisor);
    }
    await Promise.all(workers.values());
    failRun(await supervisor.close());
    process.exit(1);
  }

  async function giveUp(): Promise<void> {
    setTimeout(() => workers.forEach((_, child) => child.kill('SIGKILL')), LAST_WORDS_MS);
    await Promise.all(workers.values());
    process.stderr.write(describeLeft(supervisor.abandon()));
    process.exit(1);
  }

  function silenceOthers(): void {
    for (const [signal, listener] of signalListeners()) if (!ours.has(listener)) emitter.off(signal, listener);
  }

  // The channel speaks while the child is being constructed.
  const onChild = (message: unknown): void => process.nextTick(adopt, (message as { process: ChildProcess }).process);
  subscribe('child_process', onChild);
  silenceOthers();
  return () => {
    if (interrupted) return;
    unsubscribe('child_process', onChild);
    for (const [signal, listener] of theirs.splice(0)) emitter.on(signal, listener);
    stopListening();
  };
}

/** A child that its runner has `unref`ed is no worker, but a helper such as Vitest's watchdog. */
function isWaitedFor(child: ChildProcess): boolean {
  return (child as { _handle?: { hasRef?(): boolean } })._handle?.hasRef?.() ?? true;
}

/** The runner never learns that this worker has finished a file or ended, so it starts no other. */
function hideFromRunner(child: ChildProcess): ChildProcess {
  for (const event of ['message', 'exit', 'close', 'disconnect', 'error']) child.removeAllListeners(event);
  return child.on('error', () => {});
}

function signalListeners(): (readonly [NodeJS.Signals, () => void])[] {
  return SIGNALS.flatMap((signal) => emitter.rawListeners(signal).map((one) => [signal, one as () => void] as const));
}
