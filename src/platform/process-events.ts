// Runners end the process, or blame the wrong test, on these events of `process`, and no API lets us go first.
import type { EventEmitter } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import { realProcess } from './real-process';

const emitter: EventEmitter = realProcess;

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
  emitter.on(event, front);
  return () => {
    emitter.off(event, front);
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
