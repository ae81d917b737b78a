import { Console } from 'node:console';
import type { Writable } from 'node:stream';

/**
 * The properties to replace so that the process's output goes to `streams`. The streams are swapped, not patched: the
 * runner's reporter holds the original ones, and goes on writing there. The console keeps its own in private members.
 */
export function outputSwaps(streams: Record<'stdout' | 'stderr', Writable>): [object, string, unknown][] {
  const swaps = Object.entries(streams).flatMap(([name, stream]): [object, string, unknown][] => [
    [process, name, stream],
    [console, `_${name}`, stream],
  ]);
  // A subclass, such as Jest's, does not write to its streams.
  const subclassed = Object.prototype.isPrototypeOf.call(Console.prototype, Object.getPrototypeOf(console));
  return subclassed ? [...swaps, [globalThis, 'console', new Console(streams)]] : swaps;
}
