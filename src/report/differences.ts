// Finds where two values differ, with a limit on the work, and with no getter or trap of theirs called.
import { inspect, types } from 'node:util';

export interface Difference {
  /** `orders[3].total` */
  readonly path: string;
  /** The value on each side, in a list that is empty when that side has none. */
  readonly actual: readonly unknown[];
  readonly expected: readonly unknown[];
  /** The two are alike, and are to be compared line by line. */
  readonly isByLine?: boolean;
  /** Some assertions ignore it, so it is worth showing only when nothing else differs. */
  readonly isSlight?: boolean;
}

type Shape = 'string' | 'array' | 'bytes' | 'map' | 'set' | 'object' | 'other';

const MAX_DEPTH = 200;
/** In steps. A pair of items that are identical costs one. Two objects, and each of their keys, cost more. */
const MAX_STEPS = 40_000_000;
const STEPS_OF_A_VISIT = 100;
const STEPS_OF_A_KEY = 10;
const TEXT_BEFORE = 100;
const TEXT_SHOWN = 4000;
const BYTES_SHOWN = 8;
const GETTER = Symbol('getter');

export function shapeOf(value: unknown): Shape {
  if (typeof value === 'string') return 'string';
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return 'other';
  if (Array.isArray(value)) return 'array';
  if (types.isTypedArray(value)) return 'bytes';
  if (types.isMap(value)) return 'map';
  if (types.isSet(value)) return 'set';
  return Object.prototype.toString.call(value) === '[object Object]' ? 'object' : 'other';
}

/** The value of an own property, unless it has a getter. */
export function dataOf(object: object, key: PropertyKey): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor?.get ? GETTER : descriptor?.value;
}

/** Such as `expect.any(Number)` of Jest and Vitest. */
export function isMatcher(value: unknown): value is { asymmetricMatch(other: unknown): boolean } {
  return shapeOf(value) === 'object' && 'asymmetricMatch' in (value as object);
}

export class Differences {
  #steps = 0;
  /** The pairs that are being compared, to which a cycle leads back. */
  readonly #around: [unknown, unknown][] = [];

  /** Whether it has given up before the end. */
  get isExhausted(): boolean {
    return this.#steps > MAX_STEPS;
  }

  *between(actual: unknown, expected: unknown, path = ''): Generator<Difference> {
    this.#steps += STEPS_OF_A_VISIT;
    if (Object.is(actual, expected) || actual === GETTER || expected === GETTER || this.isExhausted) return;
    const whole = { path, actual: [actual], expected: [expected] };
    if (isMatcher(expected)) return yield* expected.asymmetricMatch(actual) ? [] : [whole];
    const shape = shapeOf(actual);
    if (shape !== shapeOf(expected)) return yield whole;
    if (shape === 'other') return yield* glance(actual) === glance(expected) && !types.isProxy(actual) ? [] : [whole];
    if (shape === 'string') return yield inText(actual as string, expected as string, path);
    if (this.#around.length > MAX_DEPTH || this.#around.some(([a, b]) => a === actual && b === expected)) return;

    this.#around.push([actual, expected]);
    try {
      if (shape === 'array') yield* this.#inArrays(actual as unknown[], expected as unknown[], path);
      else if (shape === 'bytes') yield* inBytes(actual as Uint8Array, expected as Uint8Array, path);
      else if (shape === 'set') yield* this.#inSets(actual as Set<unknown>, expected as Set<unknown>, path);
      else if (shape === 'map')
        yield* this.#inMaps(actual as Map<unknown, unknown>, expected as Map<unknown, unknown>, path);
      else yield* this.#inObjects(actual as object, expected as object, path);
    } finally {
      this.#around.pop();
    }
    if (classOf(actual) !== classOf(expected)) yield { ...whole, isSlight: true };
  }

  #areEqual(actual: unknown, expected: unknown): boolean {
    if (++this.#steps > MAX_STEPS) return false;
    if (Object.is(actual, expected)) return true;
    for (const { isSlight } of this.between(actual, expected)) if (!isSlight) return false;
    return true;
  }

  *#inArrays(actual: readonly unknown[], expected: readonly unknown[], path: string): Generator<Difference> {
    if (actual.length === expected.length) {
      for (let index = 0; index < actual.length && ++this.#steps <= MAX_STEPS; index++)
        if (!Object.is(actual[index], expected[index]))
          yield* this.between(actual[index], expected[index], `${path}[${index}]`);
      return;
    }
    // An item that was added or lost would make all after it differ, so the two ends are set aside.
    const shorter = Math.min(actual.length, expected.length);
    let [head, tail] = [0, 0];
    while (head < shorter && this.#areEqual(actual[head], expected[head])) head++;
    while (head + tail < shorter && this.#areEqual(actual.at(-1 - tail), expected.at(-1 - tail))) tail++;
    const middle = (items: readonly unknown[]) => items.slice(head, Math.min(items.length - tail, head + 10_000));
    const sides = { actual: middle(actual), expected: middle(expected) };
    if (sides.actual.length + sides.expected.length === 1) return yield { path: `${path}[${head}]`, ...sides };
    yield { path: sliced(path, head), actual: [sides.actual], expected: [sides.expected], isByLine: true };
  }

  *#inObjects(actual: object, expected: object, path: string): Generator<Difference> {
    for (const side of [actual, expected]) {
      for (const key of Reflect.ownKeys(side)) {
        if ((this.#steps += STEPS_OF_A_KEY) > MAX_STEPS) return;
        if (side === expected && Object.hasOwn(actual, key)) continue;
        const [left, right] = [entryAt(actual, key), entryAt(expected, key)];
        if (left.length !== right.length || !Object.is(left[0], right[0]))
          yield* this.#inEntries(left, right, pathTo(path, key));
      }
    }
  }

  *#inMaps(actual: Map<unknown, unknown>, expected: Map<unknown, unknown>, path: string): Generator<Difference> {
    for (const side of [actual, expected]) {
      for (const key of side.keys()) {
        if (++this.#steps > MAX_STEPS) return;
        const [left, right] = [actual, expected].map((map) => (map.has(key) ? [map.get(key)] : []));
        const isInBoth = left!.length === right!.length;
        // An object may have an equal among the other's keys.
        if (!isInBoth && Object(key) === key) return yield* byLine(actual, expected, path);
        if (!isInBoth || (side === actual && !Object.is(left![0], right![0])))
          yield* this.#inEntries(left!, right!, `${path}.get(${glance(key)})`);
      }
    }
  }

  *#inSets(actual: Set<unknown>, expected: Set<unknown>, path: string): Generator<Difference> {
    const only = (set: Set<unknown>, other: Set<unknown>) => new Set([...set].filter((item) => !other.has(item)));
    this.#steps += actual.size + expected.size;
    yield* byLine(only(actual, expected), only(expected, actual), path);
  }

  *#inEntries(actual: readonly unknown[], expected: readonly unknown[], path: string): Generator<Difference> {
    if (actual.length === expected.length) yield* this.between(actual[0], expected[0], path);
    else yield { path, actual, expected, isSlight: actual[0] === undefined && expected[0] === undefined };
  }
}

function entryAt(object: object, key: PropertyKey): unknown[] {
  return Object.prototype.propertyIsEnumerable.call(object, key) ? [dataOf(object, key)] : [];
}

/** For collections in which only the printed form pairs the members up. */
function byLine(actual: object, expected: object, path: string): Difference[] {
  return [{ path, actual: [actual], expected: [expected], isByLine: true }];
}

function inText(actual: string, expected: string, path: string): Difference {
  if (Math.max(actual.length, expected.length) <= TEXT_SHOWN)
    return { path, actual: [actual], expected: [expected], isByLine: true };
  let head = 0;
  for (let step = 1 << 20; step >= 1; step >>= 4)
    while (actual.slice(head, head + step) === expected.slice(head, head + step)) head += step;
  const from = Math.max(0, head - TEXT_BEFORE);
  // Where the rest is the same, both are cut at the same place of it.
  const longer = actual.length - expected.length;
  const shift = Math.abs(longer) < TEXT_SHOWN / 2 ? longer : 0;
  const to = from + TEXT_SHOWN;
  const sides = { actual: [actual.slice(from, to + shift)], expected: [expected.slice(from, to)] };
  return { path: `${path}.slice(${from}, …)`, ...sides, isByLine: true };
}

function inBytes(actual: Uint8Array, expected: Uint8Array, path: string): Difference[] {
  const shorter = Math.min(actual.length, expected.length);
  let head = 0;
  while (head < shorter && (actual[head] === expected[head] || Object.is(actual[head], expected[head]))) head++;
  const shown = (items: Uint8Array) => [items.subarray(head, head + BYTES_SHOWN)];
  return [
    ...(head < shorter
      ? [{ path: `${path}.slice(${head}, …)`, actual: shown(actual), expected: shown(expected) }]
      : []),
    ...(actual.length === expected.length
      ? []
      : [{ path: `${path}.length`, actual: [actual.length], expected: [expected.length] }]),
  ];
}

function sliced(path: string, from: number): string {
  return from === 0 ? path : `${path}.slice(${from}, …)`;
}

function pathTo(path: string, key: string | symbol): string {
  return typeof key === 'string' && /^[a-z_$][\w$]{0,80}$/i.test(key) ? `${path}.${key}` : `${path}[${glance(key)}]`;
}

/** By name, since a runner's sandbox has classes of its own. */
function classOf(value: unknown): unknown {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype && (dataOf(prototype, 'constructor') as { name?: string } | undefined)?.name;
}

/** An error's stack is no part of what is compared. */
function glance(value: unknown): string {
  const shown = types.isNativeError(value) ? String(value) : value;
  return inspect(shown, { depth: 1, breakLength: Infinity, maxStringLength: 200 });
}
