import { inspect, types } from 'node:util';
import { formatLocation, type Locate, type Location } from './location';

/** The library was used wrongly. The message says what, where and how to go on, so it needs no stack. */
export class UsageError extends Error {
  constructor(problem: string, { at, remedy }: { at?: Location; remedy?: string } = {}) {
    super([problem, at && `  at ${formatLocation(at)}`, remedy].filter(Boolean).join('\n'));
    Object.defineProperty(this, 'name', { value: 'UsageError', configurable: true, writable: true });
    this.stack = stackAt(this, at);
  }
}

/** A test, suite or fixture, as messages name it. */
export interface Subject {
  readonly title: string;
  readonly locate: Locate;
}

/** The error "TITLE PROBLEM", at the place where the subject is declared. */
export function misuseOf({ title, locate }: Subject, problem: string, remedy: string): UsageError {
  return new UsageError(`${title} ${problem}`, { at: locate(), remedy });
}

/** A stack of one frame, the user's: editors link it, and Node prints an error that has none in brackets. */
export function stackAt({ name, message }: Error, at: Location | undefined): string {
  return `${name}: ${message}${at ? `\n    at ${at.file}:${at.line}:${at.column}` : ''}`;
}

/** A report is lost, which fails the run. The message says all. */
export class ReportError extends Error {}

/** Thrown by `request.skip()`. It is an outcome, not a failure. */
export class Skip extends Error {}

/** What a test that was cut short fails with, and the reason of every `request.signal`. */
export function interruptedBy(cause: string): Error {
  const error = new UsageError(`Interrupted by ${cause}.`);
  return Object.assign(error, { name: 'Interrupted', stack: error.message });
}

/** Fails a test for its subtest, whose own report shows the error. */
export class SubtestFailure extends Error {
  readonly #thrown: unknown;

  constructor(subtest: string, thrown: unknown) {
    super(`The subtest "${subtest}" failed.`);
    this.#thrown = thrown;
  }

  get thrown(): unknown {
    return this.#thrown;
  }
}

/** Any look at a user's value may run a getter or a proxy's trap. Gives `undefined` when that throws. */
export function tryTo<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** `instanceof` that never throws. */
export function isA<T>(value: unknown, type: abstract new (...args: never[]) => T): value is T {
  return tryTo(() => value instanceof type) ?? false;
}

/** One line that shows a user's value in a message. */
export function show(value: unknown): string {
  const options = { depth: 1, breakLength: Infinity, maxStringLength: 80, maxArrayLength: 8 };
  return tryTo(() => inspect(value, options)) ?? 'a value that cannot be shown';
}

/** What was thrown, as text. Anything can be thrown, `undefined` too. */
export function messageOf(error: unknown): string {
  const message = tryTo(() => (error as Error).message);
  if (typeof message === 'string') return message;
  if (message !== undefined && types.isNativeError(error)) return show(message);
  return typeof error === 'string' && error !== '' ? error : `${show(error)} was thrown`;
}

/** The start of a message, for a note or a reason. */
export function briefMessageOf(error: unknown): string {
  const message = messageOf(error);
  return message.length > MAX_BRIEF ? `${message.slice(0, MAX_BRIEF)}...` : message;
}

/** The error and the chain of its causes, as far as that can be read. */
export function withCauses(error: unknown): Set<unknown> {
  const chain = new Set([error]);
  for (const link of chain) if (chain.size < MAX_NESTING) chain.add(tryTo(() => (link as Error).cause) ?? link);
  return chain;
}

/** What was thrown, if runners and reports can read it without a throw, and otherwise an error with what can be read. */
export function reportable(thrown: unknown): unknown {
  try {
    readAll(thrown, new Set(), 0);
    return thrown;
  } catch (reason) {
    const error = new Error(`${messageOf(thrown)}\nPart of what was thrown cannot be read: ${messageOf(reason)}`);
    const frames = tryTo(() => (thrown as Error).stack!.match(/\n {4}at .*/g)!.join(''));
    error.stack = stackAt(error, undefined) + (frames ?? '');
    return error;
  }
}

const MAX_BRIEF = 1000;
const MAX_NESTING = 100;
const MAX_INSPECTED_KEYS = 1000;

/** Does to a value what reports do. */
function readAll(value: unknown, seen: Set<unknown>, depth: number): void {
  if (Object(value) !== value || seen.has(value)) return;
  if (depth > MAX_NESTING) throw new Error(`it has more than ${MAX_NESTING} nested causes`);
  seen.add(value);
  const { name, message, stack, cause, error, suppressed, errors, actual, expected } = value as Record<string, unknown>;
  if (value instanceof Error || typeof stack === 'string') void `${name}${message}${stack}`;
  for (const shown of [value, actual, expected]) {
    const values = typeof shown === 'object' && shown && !(Symbol.iterator in shown) ? Object.values(shown) : [];
    // `inspect` has no limit on the keys that it prints.
    if (values.length <= MAX_INSPECTED_KEYS) inspect(shown);
  }
  Reflect.get(value as object, 'code');
  for (const inner of [cause, error, suppressed, ...(Array.isArray(errors) ? errors : [])])
    readAll(inner, seen, depth + 1);
}

/** The expression and its operands, of an `assert` whose message is the user's own. */
export function operandsOf(error: unknown): readonly string[] {
  const { code, operands } = Object(error) as Record<string, unknown>;
  return code === 'ERR_ASSERTION' && Array.isArray(operands) ? operands.map(String) : [];
}
