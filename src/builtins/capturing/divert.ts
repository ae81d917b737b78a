import { Console } from 'node:console';
import { syncBuiltinESMExports } from 'node:module';
import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import type { Undo } from '../patching/layers';
import { Ledger } from '../patching/ledger';
import { patchProperty, toValue } from '../patching/property';

export type Channel = 'stdout' | 'stderr';

export interface Sink {
  /** Of its scope. Output goes to the narrowest sink. */
  readonly width: number;
  take(channel: Channel, text: string): void;
}

let sinks: readonly Sink[] = [];
const swaps = new Ledger('capture');

/** Sends the process's output to `sink` until the result is called. */
export function divert(sink: Sink): Undo {
  if (sinks.length === 0) swapStreams();
  sinks = [sink, ...sinks].sort((a, b) => a.width - b.width);
  return () => {
    sinks = sinks.filter((other) => other !== sink);
    if (sinks.length > 0) return;
    swaps.undoAll();
    syncBuiltinESMExports();
  };
}

/** The streams are swapped, not patched: the runner's reporter holds the original ones, and goes on writing there. */
function swapStreams(): void {
  const swap = (target: object, key: string, value: unknown): Undo =>
    swaps.add(() => patchProperty(target, key, toValue(value)));
  const streams = { stdout: standIn('stdout'), stderr: standIn('stderr') };
  for (const [channel, stream] of Object.entries(streams)) {
    swap(process, channel, stream);
    swap(console, `_${channel}`, stream);
  }
  // A subclass, such as Jest's, does not write to its streams.
  const subclassed = Object.prototype.isPrototypeOf.call(Console.prototype, Object.getPrototypeOf(console));
  if (subclassed) swap(globalThis, 'console', new Console(streams));
  syncBuiltinESMExports();
}

function standIn(channel: Channel): Writable {
  const original = process[channel];
  const decoder = new StringDecoder('utf8');
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done) {
      // A logger that was made during a capture keeps this stream afterwards.
      if (sinks[0]) sinks[0].take(channel, decoder.write(chunk));
      else original.write(chunk);
      done();
    },
  });
  // With a descriptor, it can still be given to a child process as `stdio`.
  return Object.assign(stream, { fd: original.fd });
}
