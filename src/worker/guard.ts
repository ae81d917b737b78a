// Rule 12: an uncaught error, `process.exit()` or a wait that can never settle fails its test, not the process.
import type { EventEmitter } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import { UsageError } from '../model/errors';
import { setImmediate, setTimeout } from '../platform/timers';
import type { Engine } from '../run/engine';
import { currentOrigin } from '../run/origin';
import { describeLeft } from '../report/left';
import { hasGivenUp, isWindingDown } from '../platform/signals';

export type Guarded = Pick<Engine, 'isRunning' | 'failRunning' | 'abandonWaits' | 'waitsBegun' | 'liveInstances'>;

export interface Guarding {
  engines(): readonly Guarded[];
  /** The process is about to end with nothing of ours in flight, as when a plain test never settles. */
  onIdle?(): void;
}

/** Timers that do not keep a process alive, such as that of `AbortSignal.timeout`, get this long to end a wait. */
const STALL_MS = 1000;

/**
 * Call it once the runner has added its own listeners: it stands in front of them, and passes on what comes from
 * none of our tests and fixtures. Gives the function that puts everything back.
 */
export function guardProcess({ engines, onIdle }: Guarding): () => void {
  const { exit } = process;
  const exits = new WeakSet<object>();

  function blame(error: unknown): boolean {
    if (exits.has(error as object)) return true;
    const engine = engines().find(({ isRunning }) => isRunning) ?? (currentOrigin() && engines().at(-1));
    engine?.failRunning(error);
    return engine !== undefined;
  }

  function refuseExit(code?: unknown): void {
    // Another listener of the signal, which wants to end the process before the teardown has.
    if (isWindingDown()) return;
    if (hasGivenUp()) return exit(code as number);
    const error = new Error(`process.exit(${code ?? ''}) was called. It would have ended the run with no teardown.`);
    Error.captureStackTrace(error, refuseExit);
    // Blamed here too, because the caller may catch it.
    if (blame(error)) exits.add(error);
    throw error;
  }

  let stalledAt: number | undefined;
  function onStall(): boolean {
    const begun = engines().reduce((sum, engine) => sum + engine.waitsBegun, 0);
    if (begun === stalledAt) {
      stalledAt = undefined;
      const abandoned = engines().filter((engine) => engine.abandonWaits(neverSettles()));
      if (abandoned.length === 0) return false;
      setImmediate(() => {});
    } else {
      stalledAt = begun;
      setTimeout(() => {}, STALL_MS);
    }
    return true;
  }

  /** Code that took hold of the real `process.exit` before we came can still call it. */
  function onExit(code: number): void {
    const left = engines().flatMap((engine) => engine.liveInstances());
    if (left.length === 0 && !engines().some(({ isRunning }) => isRunning)) return;
    process.stderr.write(`The process exited in the middle of its tests.\n${describeLeft(left)}`);
    process.exitCode = code || 1;
  }

  const undo = [
    standInFront('uncaughtException', blame, rethrow),
    standInFront('unhandledRejection', blame, rethrow),
    standInFront('beforeExit', () => onStall() || (onIdle?.(), onIdle !== undefined)),
    replaceExit(refuseExit),
  ];
  process.on('exit', onExit);
  return () => {
    process.off('exit', onExit);
    for (const step of undo.splice(0)) step();
  };
}

export function neverSettles(): UsageError {
  return new UsageError('It awaits a promise that can never settle: the process has nothing else left to do.', {
    remedy: 'Look for a callback that is never called, or an event that came before its listener.',
  });
}

/** With no runner behind us, an error that is none of ours ends the process as it always would. */
function rethrow(error: unknown): never {
  throw error;
}

/** Lets `handle` see the event first. The listeners that were there hear of it only when that says false. */
function standInFront(
  event: string,
  handle: (first: unknown) => boolean,
  unheard?: (first: unknown) => void,
): () => void {
  const emitter: EventEmitter = process;
  const behind = emitter.rawListeners(event) as ((...args: unknown[]) => void)[];
  const front = (...args: unknown[]): void => {
    if (handle(args[0])) return;
    for (const listener of behind) listener.apply(process, args);
    if (behind.length === 0 && emitter.listenerCount(event) === 1) unheard?.(args[0]);
  };
  for (const listener of behind) emitter.off(event, listener);
  emitter.on(event, front);
  return () => {
    emitter.off(event, front);
    for (const listener of behind.toReversed()) emitter.prependListener(event, listener);
  };
}

function replaceExit(replacement: (code?: unknown) => void): () => void {
  const { exit } = process;
  const set = (value: unknown): void => {
    process.exit = value as typeof exit;
    // For `import { exit } from 'node:process'`.
    syncBuiltinESMExports();
  };
  set(replacement);
  return () => set(exit);
}
