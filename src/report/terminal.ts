import { styleText } from 'node:util';
import { now, setTimeout } from '../platform/timers';
import type { ReportOptions, ReportRecord } from './records';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
export type Paint = (style: Style | Style[], text: string) => string;

export const unpainted: Paint = (_style, text) => text;

export function paintFor({ isTTY }: ReportOptions['stream']): Paint {
  if (!isTTY || process.env.NO_COLOR || process.env.TERM === 'dumb') return unpainted;
  return (style, text) => styleText(style, text, { validateStream: false });
}

/** Often enough to look live, and seldom enough that a write is shared by hundreds of quick tests. */
const BATCH_MS = 50;

/** Where a report is written. It gathers small writes into one. */
export class Terminal {
  readonly paint: Paint;
  readonly width: number;
  /** For output that a program reads too: keeps it from acting on any of the text. */
  escape: ((text: string) => string) | undefined;
  readonly #send: (text: string) => void;
  readonly #batched: boolean;
  #pending = '';
  #sentAt = -Infinity;
  #timerSet = false;
  #midLine = false;
  #blank = true;

  constructor({ stream, uncaptured }: Pick<ReportOptions, 'stream' | 'uncaptured'>) {
    this.paint = paintFor(stream);
    this.width = Math.min(Math.max(stream.columns || 80, 40), 120);
    // Bound now, because a test may replace the method.
    this.#send = stream.write.bind(stream);
    this.#batched = !uncaptured;
  }

  get midLine(): boolean {
    return this.#midLine;
  }

  write(text: string, escape = this.escape): void {
    if (text === '') return;
    this.#pending += escape?.(text) ?? text;
    this.#midLine = !text.endsWith('\n');
    this.#blank = false;
    // The clock is read too, because timers do not fire while tests keep the process busy.
    if (!this.#batched || now() - this.#sentAt >= BATCH_MS) return this.flush();
    if (this.#timerSet) return;
    this.#timerSet = true;
    setTimeout(() => {
      this.#timerSet = false;
      this.flush();
    }, BATCH_MS).unref();
  }

  line(text: string): void {
    this.write(`${this.#midLine ? '\n' : ''}${text}\n`);
  }

  unescapedLine(text: string): void {
    this.write(`${this.#midLine ? '\n' : ''}${text}\n`, String);
  }

  /** Lines with a blank one before them, unless they are the first. */
  paragraph(lines: readonly string[]): void {
    if (lines.length > 0) this.line((this.#blank ? '' : '\n') + lines.join('\n'));
  }

  flush(): void {
    if (this.#pending === '') return;
    const text = this.#pending;
    this.#pending = '';
    this.#sentAt = now();
    this.#send(text);
  }
}

/** One part of a report. The parts share a terminal, and end in the order in which they are read. */
export interface View {
  report(record: ReportRecord): void;
  end?(): void;
}
