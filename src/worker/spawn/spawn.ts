import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { Readable } from 'node:stream';
import { caller } from '../../model/stack';
import { show, UsageError } from '../../model/errors';
import type { Location } from '../../model/location';
import { NativePromise } from '../../platform/promises';
import { withRealFs } from '../../platform/real-fs';
import { platform } from '../../platform/real-process';
import { now, setTimeout } from '../../platform/timers';
import { logModule } from '../../run/on-demand';
import { GRACE_MS, groupOf, type ProcessGroup } from './group';
import { startWatchdog } from './watchdog';

export interface Spawned {
  readonly child: ChildProcess;
  /** Ends the child and all that it started, and waits for them. */
  stop(): Promise<void>;
}

/** A process that has left the group may hold the pipes open for ever. */
const LAST_OUTPUT_MS = 500;

/** `child_process.spawn` in a process group of its own, which ends even if this process is killed. */
export function spawnInGroup(command: string, args: readonly string[], options: SpawnOptions): Spawned {
  const signal = signalNumber(options.killSignal ?? 'SIGTERM');
  // Started first, so that the child is never without one.
  const watchdog = startWatchdog(signal);
  let child: ChildProcess;
  try {
    // Windows has no groups. There, Node itself ends a child that is not detached when its parent ends.
    // In Jest's sandbox `process.env` is a copy, which Node's default would miss.
    child = spawn(command, args, { ...options, env: options.env ?? process.env, detached: platform !== 'win32' });
  } catch (error) {
    void watchdog.dismiss();
    throw error;
  }
  if (child.pid === undefined) {
    const failed = explainFailure(child, command, options, caller());
    const dismissed = watchdog.dismiss();
    return { child, stop: () => failed.then(() => dismissed) };
  }
  watchdog.watch(child.pid);
  const group = groupOf(child, () => void watchdog.dismiss());
  let stopped: Promise<void> | undefined;
  return { child, stop: () => (stopped ??= stop(child, group, signal).finally(watchdog.dismiss)) };
}

function signalNumber(signal: string | number): number {
  const signals: Record<string, number> = constants.signals;
  const number = typeof signal === 'string' ? signals[signal.toUpperCase()] : signal;
  if (number !== undefined && Object.values(signals).includes(number)) return number;
  throw new UsageError(`The killSignal ${show(signal)} is not a signal.`, {
    at: caller(),
    remedy: "Give a name such as 'SIGINT'.",
  });
}

async function stop(child: ChildProcess, group: ProcessGroup, signal: number): Promise<void> {
  const outputs = child.stdio.slice(1).filter((stream) => stream instanceof Readable);
  async function within(limit: number, isDone: () => boolean): Promise<boolean> {
    for (const deadline = now() + limit; !isDone(); await new NativePromise((resolve) => setTimeout(resolve, 10))) {
      if (now() > deadline) return false;
      // A child that is blocked on a full pipe never gets to handle the signal.
      for (const output of outputs) output.resume().read();
    }
    return true;
  }
  try {
    for (const each of [signal, constants.signals.SIGKILL]) {
      group.signal(each);
      if (!(await within(GRACE_MS, group.hasEnded))) continue;
      await within(LAST_OUTPUT_MS, () => outputs.every((output) => output.destroyed));
      return;
    }
    child.unref();
    throw new Error(`${show(child.spawnfile)} (process group ${child.pid}) is still running after SIGKILL.`);
  } finally {
    for (const stream of child.stdio) stream?.destroy();
  }
}

/**
 * Node reports a failed start as an `error` event. Whoever waits for the child's output gets that error too, since
 * none will come. With no listener at all, it is thrown, as in Node.
 */
function explainFailure(child: ChildProcess, command: string, { cwd }: SpawnOptions, at?: Location): Promise<void> {
  return new NativePromise((resolve) => {
    child.prependOnceListener('error', (error: NodeJS.ErrnoException) => {
      resolve();
      const [reason, remedy] = diagnose(error, cwd);
      error.message = new UsageError(`${show(command)} cannot be started: ${reason} (${error.code}).`, {
        at,
        remedy,
      }).message;
      error.stack = `Error: ${error.message}`;
      const { logListeners } = logModule();
      const awaited = [child.stdout, child.stderr].filter(
        (output) => output?.listenerCount('data') && output.listeners('error').some((each) => !logListeners.has(each)),
      );
      for (const output of awaited) output!.destroy(error);
      if (awaited.length === 0 && child.listenerCount('error') === 0) throw error;
    });
  });
}

function diagnose({ code }: NodeJS.ErrnoException, cwd: SpawnOptions['cwd']): [reason: string, remedy?: string] {
  if (code === 'EACCES') return ['it may not be executed', 'Make the file executable.'];
  if (code !== 'ENOENT') return ['the system refused'];
  if (cwd && !withRealFs(() => existsSync(cwd))) return [`its directory ${cwd} does not exist`, 'Correct `cwd`.'];
  return ['there is no such command', 'Install it or give its full path, and pass its arguments as a separate array.'];
}
