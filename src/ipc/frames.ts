// A message on a stream: its length in four bytes, then its V8 serialization.
import { deserialize, serialize } from 'node:v8';

const HEADER_BYTES = 4;
const MEGABYTE = 2 ** 20;
export const MAX_MESSAGE_BYTES = 512 * MEGABYTE;

function checkSize(bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const megabytes = (count: number) => `${Math.ceil(count / MEGABYTE)} MB`;
  throw new Error(
    `A message of ${megabytes(bytes)} is above the limit of ${megabytes(limit)} between the processes of a run. ` +
      'Write large data to a file and pass its path.',
  );
}

/** The chunks to write for `message`. Throws when it is too large. */
export function toFrame(message: unknown, limit: number = MAX_MESSAGE_BYTES): Buffer[] {
  const body = serialize(message);
  checkSize(body.length, limit);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32BE(body.length);
  // One write for a small message, and no copy of a large one.
  return body.length < MEGABYTE ? [Buffer.concat([header, body])] : [header, body];
}

/** Gives the messages that each chunk completes. Throws at one that is malformed, or that announces too much. */
export function frameReader(limit: number = MAX_MESSAGE_BYTES): (chunk: Buffer) => Iterable<unknown> {
  let chunks: Buffer[] = [];
  let buffered = 0;
  let bodyBytes: number | undefined;

  // Chunks are joined only once enough have come, so a large message is copied once.
  function take(count: number): Buffer {
    const all = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    buffered -= count;
    chunks = buffered ? [all.subarray(count)] : [];
    return all.subarray(0, count);
  }

  return function* read(chunk) {
    chunks.push(chunk);
    buffered += chunk.length;
    while (buffered >= (bodyBytes ?? HEADER_BYTES)) {
      if (bodyBytes === undefined) {
        bodyBytes = take(HEADER_BYTES).readUInt32BE();
        checkSize(bodyBytes, limit);
      } else {
        const body = take(bodyBytes);
        bodyBytes = undefined;
        yield parse(body);
      }
    }
  };
}

function parse(body: Buffer): unknown {
  try {
    return deserialize(body);
  } catch (cause) {
    throw new Error('A message between the processes of a run is malformed.', { cause });
  }
}
