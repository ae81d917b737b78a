import { types } from 'node:util';
import { toJson } from '../platform/json';
import { plainKindOf } from './plain-kind';
import type { Binding } from './suite';
import { entryOf } from './values';

const identities = new WeakMap<Binding, string>();
const objectIds = new WeakMap<object, number>();
const symbolIds = new Map<symbol, number>();
let nextId = 0;

/** Equal for two params that may share an instance. It is kept, since a fixture may change the value later. */
export function paramIdentity(binding: Binding): string {
  return entryOf(identities, binding, () =>
    binding.ref === undefined ? identityOf(binding.value) : `ref ${binding.ref}`,
  );
}

/** Equal for values that are identical, or that are plain data and deeply equal. */
export function identityOf(value: unknown): string {
  return fingerprint(value, new Set()) ?? `#${entryOf(objectIds, value as object, () => nextId++)}`;
}

/** Spells out plain data, and gives `undefined` for anything that holds something else, or itself. */
function fingerprint(value: unknown, parents: Set<object>): string | undefined {
  if (typeof value === 'string') return toJson(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'symbol') return `#${entryOf(symbolIds, value, () => nextId++)}`;
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  const kind = parents.has(value) ? undefined : plainKindOf(value);
  if (kind === undefined) return undefined;

  const parts = partsOf(value, kind);
  if (!parts) return undefined;
  parents.add(value);
  const spelled = parts.map((part) => fingerprint(part, parents));
  parents.delete(value);
  if (spelled.includes(undefined)) return undefined;
  const name = kind || 'Object';
  const unordered = name === 'Object' || name === 'Map' || name === 'Set';
  return `${name}(${(unordered ? spelled.sort() : spelled).join()})`;
}

function partsOf(value: object, kind: string): unknown[] | undefined {
  if (kind === 'Array' || kind === 'Map' || kind === 'Set') return Array.from(value as Iterable<unknown>);
  if (kind === 'Date') return [(value as Date).getTime()];
  if (kind === 'RegExp' || kind === 'URL') return [String(value)];
  if (types.isTypedArray(value))
    return [Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')];
  const properties = Reflect.ownKeys(value).map((key) => [key, Object.getOwnPropertyDescriptor(value, key)!] as const);
  return properties.every(([, property]) => 'value' in property)
    ? properties.map(([key, property]) => [key, property.value])
    : undefined;
}
