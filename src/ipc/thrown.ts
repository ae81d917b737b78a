// What was thrown, as it crosses between processes. Unlike a value, it always arrives, as whole as it can.
import { inspect, types } from 'node:util';
import { show, Skip, tryTo, UsageError } from '../model/errors';
import { packIfPlain, unpack, type Packed } from './plain';

type Field = readonly [key: string, value: Thrown, enumerable: boolean];

export type Thrown =
  | { readonly kind: 'value'; readonly value: Packed }
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'list'; readonly items: readonly Thrown[] }
  | { readonly kind: 'error'; readonly base: keyof typeof BASES; readonly fields: readonly Field[] };

/** The classes that the library itself tells apart, the narrowest first. */
const BASES = { Skip, UsageError, AggregateError, Error };

/** Ends a chain of causes that is very long, or a circle. */
const MAX_DEPTH = 8;

/** Never throws, whatever getters and traps the value has. */
export function packThrown(thrown: unknown, depth = 0): Thrown {
  return tryTo(() => packReadable(thrown, depth)) ?? { kind: 'text', text: show(thrown) };
}

function packReadable(thrown: unknown, depth: number): Thrown {
  const value = packIfPlain(thrown);
  if (value) return { kind: 'value', value };
  if (depth < MAX_DEPTH && Array.isArray(thrown))
    return { kind: 'list', items: thrown.map((item) => packThrown(item, depth + 1)) };
  if (depth >= MAX_DEPTH || !(types.isNativeError(thrown) || thrown instanceof Error))
    return { kind: 'text', text: inspect(thrown, { depth: 1 }) };

  const base = (Object.keys(BASES) as (keyof typeof BASES)[]).find((name) => thrown instanceof BASES[name]) ?? 'Error';
  const keys = new Set(['name', 'message', 'stack', ...Object.getOwnPropertyNames(thrown)]);
  const fields = [...keys].map((key): Field => {
    const enumerable = Object.prototype.propertyIsEnumerable.call(thrown, key);
    return [key, packThrown(read(thrown, key), depth + 1), enumerable];
  });
  return { kind: 'error', base, fields };
}

export function unpackThrown(thrown: Thrown): unknown {
  if (thrown.kind === 'value') return unpack(thrown.value);
  if (thrown.kind === 'text') return thrown.text;
  if (thrown.kind === 'list') return thrown.items.map(unpackThrown);
  const error = Reflect.construct(Error, [], BASES[thrown.base]) as Error;
  for (const [key, field, enumerable] of thrown.fields)
    Object.defineProperty(error, key, { value: unpackThrown(field), enumerable, writable: true, configurable: true });
  return error;
}

function read(error: object, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return '[a getter that throws]';
  }
}
