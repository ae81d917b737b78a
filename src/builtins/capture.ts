import type { BuiltinContext } from '../model/builtin';
import { width } from '../model/scope';
import { divert, type Channel } from './capturing/divert';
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
  const unread: Record<Channel, string> = { stdout: '', stderr: '' };
  const stop = divert({ width: width(context.request.scope), take: (channel, text) => void (unread[channel] += text) });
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
