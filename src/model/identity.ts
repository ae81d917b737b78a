import { types } from 'node:util';
import type { Binding } from './suite';
import { entryOf } from './values';

const identities = new WeakMap<Binding, string>();
const objectIds = new WeakMap<object, number>();
const symbolIds = new Map<symbol, number>();
let nextId = 0;

/** Equal for two params that rule 5 calls the same. It is kept, since a fixture may change the value later. */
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
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'symbol') return `#${entryOf(symbolIds, value, () => nextId++)}`;
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (parents.has(value) || types.isProxy(value)) return undefined;

  // By name, because a runner's sandbox has its own copy of each built-in class.
  const kind: unknown = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object';
  const parts = partsOf(value, kind);
  if (!parts) return undefined;
  parents.add(value);
  const spelled = parts.map((part) => fingerprint(part, parents));
  parents.delete(value);
  if (spelled.includes(undefined)) return undefined;
  const unordered = kind === 'Object' || kind === 'Map' || kind === 'Set';
  return `${String(kind)}(${(unordered ? spelled.sort() : spelled).join()})`;
}

function partsOf(value: object, kind: unknown): unknown[] | undefined {
  if (kind === 'Array' && Array.isArray(value)) return Array.from(value);
  if ((kind === 'Map' && types.isMap(value)) || (kind === 'Set' && types.isSet(value))) return [...value];
  if (kind === 'Date' && types.isDate(value)) return [value.getTime()];
  if ((kind === 'RegExp' && types.isRegExp(value)) || value instanceof URL) return [String(value)];
  if (types.isTypedArray(value))
    return [Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')];
  if (kind !== 'Object' || Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype)) return undefined;
  const properties = Reflect.ownKeys(value).map((key) => [key, Object.getOwnPropertyDescriptor(value, key)!] as const);
  return properties.every(([, property]) => 'value' in property)
    ? properties.map(([key, property]) => [key, property.value])
    : undefined;
}
