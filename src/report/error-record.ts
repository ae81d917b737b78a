import { inspect, stripVTControlCharacters, types } from 'node:util';
import { messageOf, operandsOf, UsageError } from '../model/errors';
import type { Failure, InstanceInfo } from '../model/events';
import { userFrames } from '../model/stack';
import { lazy } from '../platform/lazy';
import type { ErrorRecord, FailureRecord, FixtureRecord } from './records';

type ErrorLike = Error & Partial<Record<'code' | 'actual' | 'expected' | 'operator' | 'generatedMessage', unknown>>;

const comparisons = lazy(() => require('./comparison') as typeof import('./comparison'));

const MAX_DEPTH = 8;
/** Of the errors that one error holds, and of its properties. */
const MAX_LISTED = 20;
const MAX_MESSAGE = 20_000;
const MAX_MESSAGE_LINES = 200;
/** How much of the end of a stack is searched for frames, and of a message for a diff. */
const MAX_SEARCHED = 1_000_000;
const SNAPSHOT_FRAME = /napshotAssertion .*node:internal\/test_runner\/snapshot:/;
const MAX_PROPERTY = 300;
const SHOWN_ELSEWHERE = new Set(['name', 'message', 'stack', 'cause']);
const EQUALITIES = new Set<unknown>([undefined, '==', 'equal', 'strictEqual', 'deepEqual', 'deepStrictEqual']);

export function failureRecord({ error, fixture, ...rest }: Failure): FailureRecord {
  return { ...rest, error: errorRecord(error), ...(fixture && { fixture: fixtureRecord(fixture) }) };
}

export function fixtureRecord({ name, scope, paramId, locate }: InstanceInfo): FixtureRecord {
  return { name, scope, ...(paramId !== undefined && { paramId }), ...(locate && { location: locate() }) };
}

/** Anything that was thrown, as text. The wrapper that node:test puts around a test's error is taken off. */
export function errorRecord(thrown: unknown, seen = new Set<unknown>(), depth = 1): ErrorRecord {
  try {
    if (!isError(thrown)) return { message: shortened(thrownText(thrown)), frames: [] };
    if (thrown.code === 'ERR_TEST_FAILURE' && 'cause' in thrown) return errorRecord(thrown.cause, seen, depth);
    return recordOf(thrown, seen.add(thrown), depth);
  } catch {
    return { message: 'A value was thrown that throws when it is read', frames: [] };
  }
}

function thrownText(value: unknown): string {
  return typeof value === 'object' ? `${inspect(value, { depth: 4 })} was thrown` : messageOf(value);
}

/** By its shape, since a runner's sandbox has its own `Error`, and some runners make errors of plain objects. */
export function isError(value: unknown): value is ErrorLike {
  const { stack, message } = Object(value) as Error;
  return (
    types.isNativeError(value) || value instanceof Error || (typeof stack === 'string' && typeof message === 'string')
  );
}

function recordOf(error: ErrorLike, seen: Set<unknown>, depth: number): ErrorRecord {
  const recordsOf = (inner: unknown): ErrorRecord[] =>
    depth < MAX_DEPTH && !seen.has(inner) ? [errorRecord(inner, seen, depth + 1)] : [];
  const held = heldBy(error);
  const errors = held.slice(0, MAX_LISTED).flatMap(recordsOf);
  const [cause] = error.cause === undefined ? [] : recordsOf(error.cause);
  const cut = held.length > MAX_LISTED ? [`(The first ${MAX_LISTED} of its ${held.length} errors are shown.)`] : [];
  const stack = String(error.stack).slice(-MAX_SEARCHED);
  const { message, compared } = explanationOf(error);
  const advice =
    SNAPSHOT_FRAME.test(stack) && compared ? '\nIf the snapshot is out of date, testjig -u updates it.' : '';
  const properties = propertiesOf(error);
  return {
    name: String(error.name).slice(0, MAX_PROPERTY),
    message: [shortened(message) + advice, ...operandsOf(error).map((line) => `  ${line}`), ...cut].join('\n'),
    frames: userFrames(stack).map((frame) => frame.trim()),
    ...(typeof error.code === 'string' && { code: error.code }),
    ...(error instanceof UsageError && { isOurs: true }),
    ...(properties.length > 0 && { properties }),
    ...(compared && { compared }),
    ...(cause && { cause }),
    ...(errors.length > 0 && { errors }),
  };
}

function heldBy(error: ErrorLike): unknown[] {
  if (isSuppressed(error)) return [error.suppressed, error.error];
  return 'errors' in error && Array.isArray(error.errors) ? error.errors : [];
}

/** Where Node has no `SuppressedError`, the compiler makes one whose two errors are enumerable. */
function isSuppressed(error: ErrorLike): error is ErrorLike & Record<'suppressed' | 'error', unknown> {
  return 'suppressed' in error && 'error' in error;
}

/** Those of a failed assertion only repeat its message. */
function propertiesOf(error: ErrorLike): string[] {
  if (error.name === 'AssertionError' || 'matcherResult' in error) return [];
  const isHeld = (key: string, value: unknown): boolean =>
    isSuppressed(error) ? key === 'suppressed' || key === 'error' : value === heldBy(error);
  // A getter may throw, or do anything else.
  const properties = Object.keys(error)
    .map((key) => [key, Object.getOwnPropertyDescriptor(error, key)?.value as unknown] as const)
    .filter(([key, value]) => !SHOWN_ELSEWHERE.has(key) && value !== undefined && !isHeld(key, value));
  const more = properties.length > MAX_LISTED ? [`... and ${properties.length - MAX_LISTED} more properties`] : [];
  return properties
    .slice(0, MAX_LISTED)
    .map(
      ([key, value]) =>
        `${key}: ${inspect(value, { depth: 1, compact: true, breakLength: Infinity }).slice(0, MAX_PROPERTY)}`,
    )
    .concat(more);
}

function shortened(text: string): string {
  const start = text.slice(0, MAX_MESSAGE).split('\n', MAX_MESSAGE_LINES).join('\n');
  return start.length < text.length ? `${start}... (the rest is left out)` : text;
}

/** Where an assertion has two sides, they take the place of any diff in its message. */
function explanationOf(error: ErrorLike): Pick<ErrorRecord, 'message' | 'compared'> {
  const message = stripVTControlCharacters(messageOf(error).slice(0, MAX_SEARCHED));
  if (!('matcherResult' in error)) {
    const compared = comparedBy(error);
    return { message: compared ? withoutDiff(error, message) : message, compared };
  }
  const result = Object(error.matcherResult) as ErrorLike;
  const diff = comparisons().splitJestDiff(message);
  if (diff) return { message: diff.heading, compared: comparedBy(result) ?? diff.compared };
  // Two values of one line each are printed whole, however long.
  const [, heading] =
    /^(.*)\n\nExpected: (?!not ).{400}/.exec(message) ?? /^(.*)\n\nExpected: .*\nReceived: .{400}/.exec(message) ?? [];
  const compared = heading === undefined ? undefined : comparedBy(result);
  return { message: compared ? heading! : message, compared };
}

function comparedBy(error: ErrorLike): ErrorRecord['compared'] {
  if (!('actual' in error && 'expected' in error && EQUALITIES.has(error.operator))) return undefined;
  // This is how `assert.ok` fails, and its own message quotes the expression.
  if (error.operator === '==' && error.expected === true) return undefined;
  return comparisons().compare(error.actual, error.expected);
}

/** node:assert puts a diff of its own in the message, which varies with the version of Node. */
function withoutDiff(error: ErrorLike, message: string): string {
  if (error.code !== 'ERR_ASSERTION') return message;
  if (error.generatedMessage) return /^Expected .*(?=:\n)/.exec(message)?.[0] ?? 'Expected values to be equal';
  return message.replace(/\n\+ actual - expected\n[^]*$|\n\n.* !== .*\n$/, '');
}
