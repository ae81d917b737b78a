import { StringDecoder } from 'node:string_decoder';
import { nextTick } from './timers';

/**
 * Hands `take` what is written to stdout and stderr, until the result is called. It replaces `write`, so that it also
 * reaches a logger that took the stream early. A reporter has to bind the real one before.
 */
export function interceptOutput(take: (text: string) => void): () => void {
  const undo = [process.stdout, process.stderr].map((stream) => {
    const { write } = stream;
    const decoder = new StringDecoder();
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const [encoding] = rest;
      const isEncoded = typeof chunk === 'string' && typeof encoding === 'string';
      take(decoder.write(isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : chunk));
      const done = rest.at(-1);
      if (typeof done === 'function') nextTick(done);
      return true;
    };
    return () => (stream.write = write);
  });
  return () => undo.forEach((restore) => restore());
}
