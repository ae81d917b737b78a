import { syncBuiltinESMExports } from 'node:module';
import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import type { BuiltinContext } from '../model/builtin';
import { width } from '../model/scope';
import { outputSwaps } from '../platform/output-streams';
import { Patches, type Undo } from './patching/layers';
import { patchProperty, toValue } from './patching/property';
import { refuseWhenConcurrent, wrongCall } from './refusals';

/**
 * What the built-in `capture` gives.
 *
 * @example
 * @test greets({ capture }: Fixtures<Greetings>) {
 *   console.log('hello');
 *   assert.deepEqual(capture.read(), { out: 'hello\n', err: '' });
 * }
 */
export interface Capture {
  /** What was written to stdout and stderr since the last read. */
  read(): { out: string; err: string };
}

export function setUp(context: BuiltinContext): Capture {
  refuseWhenConcurrent(context, 'capture');
  const unread: Record<StreamName, string> = { stdout: '', stderr: '' };
  const stop = divert({ width: width(context.request.scope), take: (name, text) => void (unread[name] += text) });
  let ended = false;

  function drain(): { out: string; err: string } {
    const { stdout: out, stderr: err } = unread;
    unread.stdout = unread.stderr = '';
    return { out, err };
  }
  context.request.addFinalizer(() => {
    ended = true;
    stop();
    // What nobody read is passed on, as it may explain a failure.
    const { out, err } = drain();
    if (out) process.stdout.write(out);
    if (err) process.stderr.write(err);
  });
  return {
    read() {
      if (!ended) return drain();
      throw wrongCall('This capture has been torn down.', 'Ask for one in the test or fixture that reads it.');
    },
  };
}

type StreamName = 'stdout' | 'stderr';

interface Sink {
  /** Of its scope. Output goes to the narrowest sink. */
  readonly width: number;
  take(name: StreamName, text: string): void;
}

let sinks: readonly Sink[] = [];
const swaps = new Patches('capture');

/** Sends the process's output to `sink` until the result is called. */
function divert(sink: Sink): Undo {
  if (sinks.length === 0) swapStreams();
  sinks = [sink, ...sinks].sort((a, b) => a.width - b.width);
  return () => {
    sinks = sinks.filter((other) => other !== sink);
    if (sinks.length > 0) return;
    swaps.undoAll();
    syncBuiltinESMExports();
  };
}

function swapStreams(): void {
  for (const [target, key, value] of outputSwaps({ stdout: standIn('stdout'), stderr: standIn('stderr') }))
    swaps.add(() => patchProperty(target, key, toValue(value)));
  syncBuiltinESMExports();
}

function standIn(name: StreamName): Writable {
  const original = process[name];
  const decoder = new StringDecoder('utf8');
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done) {
      // A logger that was made during a capture keeps this stream afterwards.
      if (sinks[0]) sinks[0].take(name, decoder.write(chunk));
      else original.write(chunk);
      done();
    },
  });
  // With a descriptor, it can still be given to a child process as `stdio`.
  return Object.assign(stream, { fd: original.fd });
}
