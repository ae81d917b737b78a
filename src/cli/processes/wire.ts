// The command and a worker send each other lines of JSON, on two pipes beside the standard three.
import type { Readable } from 'node:stream';
import type { Assignment, Job, JobMessage } from '../../worker/job/job';

export const TO_COMMAND = 3;
export const TO_WORKER = 4;

export type Order =
  | { readonly type: 'job'; readonly job: Job }
  | { readonly type: 'next'; readonly assignment?: Assignment }
  | { readonly type: 'stop' }
  | { readonly type: 'abandon' }
  | { readonly type: 'interrupt'; readonly signal: string };

/** `stopping` answers `interrupt`, and `left` answers `abandon`. A worker that ends without `finished` has died. */
export type Answer =
  | JobMessage
  | { readonly type: 'ready' }
  | { readonly type: 'stopping' }
  | { readonly type: 'finished' }
  | { readonly type: 'left'; readonly text: string };

// Taken at import, because a test may replace them.
const { parse, stringify } = JSON;

export function lineOf(message: Order | Answer): string {
  return `${stringify(message)}\n`;
}

export function readLines<Message>(stream: Readable, hear: (message: Message) => void): void {
  let unfinished = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0]!;
    unfinished = lines.pop()!;
    for (const line of lines) hear(parse(line) as Message);
  });
}
