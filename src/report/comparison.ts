// The two sides of a failed comparison as text: whole when they are small, and else only what differs, under its path.
import { inspect, types, type InspectOptions } from 'node:util';
import { tryTo } from '../model/errors';
import { dataOf, Differences, isMatcher, shapeOf, type Difference } from './differences';
import type { ErrorRecord } from './records';

type Compared = NonNullable<ErrorRecord['compared']>;

/** Sizes, in about the lines that a value takes. */
const SMALL = 8;
const SHOWN_WHOLE = 25;
const COMPARED_BY_LINE = 5000;
const CHARACTERS_A_LINE = 80;

const MAX_DIFFERENCES = 10;
const ABRIDGED_ITEMS = 5;
// With no room on a line, a string is broken at each of its line ends.
const ONE_ITEM_A_LINE: InspectOptions = { compact: false, breakLength: 0, sorted: true };

/** Nothing, when no difference can be shown. */
export function compare(actual: unknown, expected: unknown): Compared | undefined {
  const isSmall = tryTo(() => fits(actual, SMALL) && fits(expected, SMALL) && !hasMatcher(expected));
  const sides = (isSmall ? undefined : tryTo(() => differencesOf(actual, expected))) ?? {
    actual: printed(actual, COMPARED_BY_LINE),
    expected: printed(expected, COMPARED_BY_LINE),
  };
  return sides.actual === sides.expected ? undefined : sides;
}

function differencesOf(actual: unknown, expected: unknown): Compared | undefined {
  const search = new Differences();
  const [clear, slight]: [Compared[], Compared[]] = [[], []];
  for (const difference of search.between(actual, expected)) {
    const found = difference.isSlight ? slight : clear;
    const sides = found.length > MAX_DIFFERENCES ? undefined : sidesOf(difference);
    if (sides) found.push(sides);
    if (clear.length > MAX_DIFFERENCES) break;
  }
  const found = clear.length > 0 ? clear : slight;
  if (found.length === 0) return undefined;
  const isCut = found.length > MAX_DIFFERENCES;
  const rest = isCut
    ? ['... and more differences']
    : search.isExhausted
      ? ['... the rest is too large to compare']
      : [];
  const side = (name: keyof Compared) =>
    [...found.slice(0, MAX_DIFFERENCES).map((sides) => sides[name]), ...rest].join('\n');
  return { actual: side('actual'), expected: side('expected') };
}

function sidesOf({ path, actual, expected, isByLine }: Difference): Compared | undefined {
  const text = (values: readonly unknown[]): string => {
    const lines = values.flatMap((value) => printed(value, isByLine ? COMPARED_BY_LINE : SHOWN_WHOLE).split('\n'));
    const heading = path.replace(/^\.(?!\w+\()/, '');
    return (path ? [`${heading}:`, ...lines.map((line) => `  ${line}`)] : lines).join('\n');
  };
  const sides = { actual: text(actual), expected: text(expected) };
  return sides.actual === sides.expected ? undefined : sides;
}

function printed(value: unknown, room: number): string {
  const print = (): string => {
    if (isMatcher(value)) return matcherText(value);
    if (shapeOf(value) === 'bytes' && fits(value, SMALL + 1)) return inspect(value, { breakLength: Infinity });
    if (fits(value, room))
      return inspect(value, { ...ONE_ITEM_A_LINE, depth: 50, maxArrayLength: null, maxStringLength: null });
    return abridged(value);
  };
  return tryTo(print) ?? 'a value that cannot be shown';
}

function matcherText(matcher: object): string {
  const { toAsymmetricMatcher, sample } = matcher as { toAsymmetricMatcher?(): string; sample?: unknown };
  return toAsymmetricMatcher?.call(matcher) ?? `${String(matcher)} ${printed(sample, SHOWN_WHOLE)}`;
}

/** The first few items of a value, with only the kind of each that is an object. */
function abridged(value: unknown): string {
  const options = { ...ONE_ITEM_A_LINE, depth: 0, maxArrayLength: ABRIDGED_ITEMS, maxStringLength: 200 };
  // A proxy cannot be measured, and `inspect` does not go through its traps.
  if (shapeOf(value) === 'other') return inspect(value, { ...options, depth: 3, maxArrayLength: 100 });
  const keys = shapeOf(value) === 'object' ? Object.keys(value as object) : [];
  if (keys.length <= ABRIDGED_ITEMS) return inspect(value, options);
  const first = keys.slice(0, ABRIDGED_ITEMS).map((key) => [key, Object.getOwnPropertyDescriptor(value, key)!]);
  const text = inspect(Object.defineProperties({}, Object.fromEntries(first)), options);
  return `${text.slice(0, -2)},\n  ... ${keys.length - ABRIDGED_ITEMS} more keys\n}`;
}

/** Whether the value can be printed whole in about so many lines. One with a cycle or a proxy cannot. */
function fits(value: unknown, room: number): boolean {
  const waiting = [value];
  for (let used = 0, next = 0; next < waiting.length; next++) {
    const item = waiting[next];
    if (types.isProxy(item)) return false;
    used += typeof item === 'string' ? Math.floor(item.length / CHARACTERS_A_LINE) : 0;
    const inner = itemsOf(item, room - used - waiting.length);
    if (!inner) return false;
    waiting.push(...inner);
  }
  return true;
}

/** What a value holds, unless that is more than `most`. */
function itemsOf(value: unknown, most: number): unknown[] | undefined {
  if (typeof value !== 'object' || value === null) return most < 0 ? undefined : [];
  const shape = shapeOf(value);
  if (shape === 'object' || shape === 'other') {
    const keys = types.isAnyArrayBuffer(value) ? undefined : Object.keys(value);
    return keys && keys.length <= most ? keys.map((key) => dataOf(value, key)) : undefined;
  }
  const count = shape === 'map' || shape === 'set' ? (value as Set<unknown>).size : (value as unknown[]).length;
  if (count > most) return undefined;
  return shape === 'map' ? [...(value as Map<unknown, unknown>)].flat() : [...(value as Iterable<unknown>)];
}

/** For a value that fits. */
function hasMatcher(value: unknown): boolean {
  return isMatcher(value) || itemsOf(value, Infinity)!.some(hasMatcher);
}

/** Some of Jest's matchers give their two sides only as a diff in the message, and print all of both there. */
export function splitJestDiff(message: string): { heading: string; compared: Compared } | undefined {
  const legend = /\n+- Expected.*\n\+ Received.*\n\n/.exec(message);
  if (!legend) return undefined;
  const lines = message.slice(legend.index + legend[0].length).split('\n');
  const without = (sign: string): string =>
    lines.flatMap((line) => (line[0] === sign ? [] : /^[-+ ] /.test(line) ? line.slice(2) : line)).join('\n');
  return { heading: message.slice(0, legend.index), compared: { actual: without('-'), expected: without('+') } };
}
