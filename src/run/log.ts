import { StringDecoder } from 'node:string_decoder';
import { messageOf, show } from '../model/errors';
import type { LogExcerpt } from '../model/evidence';
import { withoutSecrets } from '../model/secrets';
import { now, setImmediate } from '../platform/timers';

const MAX_LINES = 20;
const MAX_WIDTH = 1000;

type Stream = NodeJS.ReadableStream | AsyncIterable<unknown>;

interface Line {
  text: string;
  /** When it was last added to. */
  at: number;
}

/** The `error` listeners of logs. Unlike others, they do not mean that somebody waits for the stream. */
export const logListeners = new WeakSet<object>();

/** The last lines that one instance has logged. Its memory is bounded, however much and whatever it is given. */
export class FixtureLog {
  /** Whether a stream may hold more than has been read. */
  hasStreams = false;
  /** One more than is shown, which tells whether any were left out. */
  readonly #lines: Line[] = [];
  /** Each ends the reading of one stream. */
  readonly #stops: (() => void)[] = [];

  /** Says whether that is something to log. */
  add(source: unknown): boolean {
    if (typeof source === 'string') this.#write(source);
    else if (ArrayBuffer.isView(source)) this.#write(new StringDecoder().end(source as Uint8Array));
    else if (isNodeStream(source) || Symbol.asyncIterator in Object(source)) this.#follow(source as Stream);
    else return false;
    return true;
  }

  /**
   * Stops reading, once what is already in a pipe has come. A stream may outlast the instance: one without an end would
   * keep the process alive, and that of a wider fixture would gather listeners.
   */
  close(): void {
    if (this.hasStreams) setImmediate(() => setImmediate(() => this.#stops.splice(0).forEach((stop) => stop())));
  }

  #write(text: string): void {
    this.#append(text.endsWith('\n') ? text : `${text}\n`, undefined);
  }

  /** Reads a stream to its end, or until `close`. Its error is a line of the log, and fails nothing. */
  #follow(stream: Stream): void {
    const decoder = new StringDecoder();
    let open: Line | undefined;
    const take = (chunk: unknown): void => {
      const text = ArrayBuffer.isView(chunk) ? decoder.write(chunk as Uint8Array) : chunk;
      open = this.#append(typeof text === 'string' ? text : `${show(text)}\n`, open);
    };
    const fail = (error: unknown): void => this.#write(`(the stream failed: ${messageOf(error)})`);
    this.hasStreams = true;
    if (isNodeStream(stream)) {
      // readline and `pipe` pause a stream as they leave it, and a child whose pipe is full stops.
      const goOn = (): unknown => stream.listenerCount('data') === 1 && stream.resume();
      const onPause = (): unknown => setImmediate(goOn);
      stream.on('pause', onPause);
      logListeners.add(fail);
      // It is left flowing, and its error still fails nothing.
      this.#stops.push(() =>
        stream.off('pause', onPause).off('data', take).off('error', fail).off('error', ignore).on('error', ignore),
      );
      return void stream.on('data', take).on('error', fail).resume();
    }
    let isStopped = false;
    this.#stops.push(() => (isStopped = true));
    void (async () => {
      try {
        for await (const chunk of stream) {
          if (isStopped) break;
          take(chunk);
        }
      } catch (error) {
        fail(error);
      }
    })();
  }

  /** What it has logged from `since` on, if anything. */
  excerpt(name: string, since: number): LogExcerpt | undefined {
    const lines = this.#lines.filter(({ at }) => at >= since);
    if (lines.length === 0) return undefined;
    return { name, lines: lines.slice(-MAX_LINES).map(shown), isCut: lines.length > MAX_LINES };
  }

  /** `open` is the line that the same source left unfinished, and so is the result. */
  #append(text: string, open: Line | undefined): Line | undefined {
    const at = now();
    const kept = startOfLastLines(text);
    let line = kept === 0 ? open : undefined;
    for (let start = kept; start < text.length;) {
      const found = text.indexOf('\n', start);
      const end = found < 0 ? text.length : found;
      line ??= { text: '', at };
      if (!this.#lines.includes(line) && this.#lines.push(line) > MAX_LINES + 1) this.#lines.shift();
      line.text += copyOf(text.slice(start, Math.min(end, start + MAX_WIDTH + 1 - line.text.length)), text);
      line.at = at;
      if (found >= 0) line = undefined;
      start = end + 1;
    }
    return line;
  }
}

function ignore(): void {}

/** It is listened to, and not iterated, so that the fixture can listen too. readline's interface has no `pipe`. */
function isNodeStream(source: unknown): source is NodeJS.ReadableStream {
  const { on, resume, pipe } = Object(source) as Record<string, unknown>;
  return typeof on === 'function' && typeof resume === 'function' && typeof pipe === 'function';
}

function startOfLastLines(text: string): number {
  let end = text.length;
  for (let count = 0; count < MAX_LINES + 2; count++) {
    end = end > 0 ? text.lastIndexOf('\n', end - 1) : -1;
    if (end < 0) return 0;
  }
  return end + 1;
}

/** A slice would keep all of a large text alive. */
function copyOf(slice: string, whole: string): string {
  return whole.length > 4 * MAX_WIDTH ? Buffer.from(slice, 'utf16le').toString('utf16le') : slice;
}

function shown({ text }: Line): string {
  // The last word of a line that was cut may be half of a URL, whose password would go unnoticed.
  const whole = text.length > MAX_WIDTH ? `${text.replace(/\S{0,200}$/, '')}...` : text;
  return withoutSecrets(whole.trimEnd());
}
