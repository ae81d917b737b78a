// The parent process of Mocha, Vitest or Jest. On a signal each exits before its workers, or kills them.
import type { ChildProcess } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Supervisor } from './coordinator';
import { Children, listenForChildren } from './children';
import { listenForSignals, SIGNALS } from '../platform/signals';

const emitter: EventEmitter = process;

/** Makes this process the last of its run to go after a signal. Gives the function that hands the signals back. */
export function outlastWorkers(supervisor: Supervisor): () => void {
  const workers = new Children(supervisor, hideFromRunner);
  const theirs = signalListeners();
  const stopListening = listenForSignals({
    interrupt: (signal) => workers.interrupt(signal).then(() => process.exit(1)),
    giveUp: () => workers.giveUp(),
  });
  const ours = new Set(SIGNALS.map((signal) => emitter.rawListeners(signal)[0]));

  function silenceOthers(): void {
    for (const [signal, listener] of signalListeners()) if (!ours.has(listener)) emitter.off(signal, listener);
  }

  const stopAdopting = listenForChildren((child) => {
    if (!child.channel) return;
    workers.adopt(child);
    // A runner may add its listeners as late as when it starts a worker.
    silenceOthers();
  });
  silenceOthers();
  return () => {
    if (workers.interrupted) return;
    stopAdopting();
    for (const [signal, listener] of theirs.splice(0)) emitter.on(signal, listener);
    stopListening();
  };
}

function hideFromRunner(child: ChildProcess): ChildProcess {
  for (const event of ['message', 'exit', 'close', 'disconnect', 'error']) child.removeAllListeners(event);
  return child.on('error', () => {});
}

function signalListeners(): (readonly [NodeJS.Signals, () => void])[] {
  return SIGNALS.flatMap((signal) => emitter.rawListeners(signal).map((one) => [signal, one as () => void] as const));
}
