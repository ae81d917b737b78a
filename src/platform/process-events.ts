// Runners end the process, or blame the wrong test, on these events of `process`, and no API lets us go first.
import type { EventEmitter } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import { realProcess } from './real-process';
import { nextTick } from './timers';

type Listener = (...args: never[]) => void;

const emitter: EventEmitter = realProcess;

/** Ours, and first the two through which Node starts and stops catching a signal. */
const kept: [event: string, listener: Listener][] = ['newListener', 'removeListener'].flatMap((event) =>
  emitter.listeners(event).map((listener): [string, Listener] => [event, listener as Listener]),
);
const nodesOwn = kept.length;
let isDamaged = false;

/**
 * Adds a listener that comes back when a test removes it, as `process.removeAllListeners()` does. Gives the function
 * that removes it for good.
 */
export function keepListening(event: string, listener: Listener): () => void {
  const entry: (typeof kept)[number] = [event, listener];
  if (kept.push(entry) === nodesOwn + 1) emitter.on('removeListener', onRemoval);
  emitter.prependListener(event, listener as never);
  return () => {
    if (!kept.includes(entry)) return;
    kept.splice(kept.indexOf(entry), 1);
    emitter.off(event, listener as never);
    if (kept.length === nodesOwn) emitter.off('removeListener', onRemoval);
  };
}

/** Call it between tests. Until then, a test that has put its own listener in the place of ours has the event to itself. */
export function restoreListeners(): void {
  if (isDamaged) restore(() => true);
  isDamaged = false;
}

function onRemoval(event: string): void {
  if (!kept.some(([name]) => name === event)) return;
  isDamaged = true;
  nextTick(restore, (name: string) => !/^un(caught|handled)/.test(name) || emitter.listenerCount(name) === 0);
}

function restore(isDue: (event: string) => boolean): void {
  const all = kept.length > nodesOwn ? [...kept, ['removeListener', onRemoval] as const] : [];
  for (const [event, listener] of all) {
    const count = emitter.listeners(event).filter((other) => other === listener).length;
    if (count === 0 && isDue(event)) emitter.prependListener(event, listener as never);
    // A test that saved the listeners has added them again.
    if (count > 1) emitter.off(event, listener as never);
  }
}

/**
 * Lets `handle` see the event first. The listeners that were there get it only when that says false, and `unheard`
 * does when there are none. Gives the function that puts them back.
 */
export function standInFront(
  event: string,
  handle: (first: unknown) => boolean,
  unheard?: (first: unknown) => void,
): () => void {
  const behind = emitter.rawListeners(event) as ((...args: unknown[]) => void)[];
  const front = (...args: unknown[]): void => {
    if (handle(args[0])) return;
    for (const listener of behind) listener.apply(realProcess, args);
    if (behind.length === 0 && emitter.listenerCount(event) === 1) unheard?.(args[0]);
  };
  for (const listener of behind) emitter.off(event, listener);
  const stop = keepListening(event, front);
  return () => {
    stop();
    for (const listener of behind.toReversed()) emitter.prependListener(event, listener);
  };
}

export function replaceExit(replacement: (code?: unknown) => void): () => void {
  const { exit } = realProcess;
  const set = (value: unknown): void => {
    process.exit = realProcess.exit = value as typeof exit;
    // For `import { exit } from 'node:process'`.
    syncBuiltinESMExports();
  };
  set(replacement);
  return () => set(exit);
}
