import { inspect } from 'node:util';
import { formatLocation, type Location } from './location';

/** The library was used wrongly. The message says what, where and how to go on, so it needs no stack. */
export class UsageError extends Error {
  constructor(problem: string, { at, remedy }: { at?: Location; remedy?: string } = {}) {
    super([problem, at && `  at ${formatLocation(at)}`, remedy].filter(Boolean).join('\n'));
    Object.defineProperty(this, 'name', { value: 'UsageError', configurable: true, writable: true });
    this.stack = stackAt(this, at);
  }
}

/** A stack of one frame, the user's: editors link it, and Node prints an error that has none in brackets. */
export function stackAt({ name, message }: Error, at: Location | undefined): string {
  return `${name}: ${message}${at ? `\n    at ${at.file}:${at.line}:${at.column}` : ''}`;
}

/** Thrown by `request.skip()`. It is an outcome, not a failure. */
export class Skip extends Error {}

/** What a test that was cut short fails with, and the reason of every `request.signal`. */
export function interruptedBy(cause: string): Error {
  const error = new UsageError(`Interrupted by ${cause}.`);
  return Object.assign(error, { name: 'Interrupted', stack: error.message });
}

/** One line that shows a user's value in a message. */
export function show(value: unknown): string {
  return inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 80, maxArrayLength: 8 });
}

/** What was thrown, as text. Anything can be thrown, `undefined` too. */
export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  if (typeof message === 'string') return message;
  return typeof error === 'string' ? error : `${show(error)} was thrown`;
}
