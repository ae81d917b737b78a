// Plain data as a flat table of parts. Each side builds the objects itself, so they have the prototypes of the realm
// that uses them, and neither depth nor cycles matter.
import { types } from 'node:util';
import { classNameOf, plainKindOf } from '../model/plain-kind';

type Primitive = string | number | bigint | boolean | null | undefined;

/** A primitive, or the index of a part. */
type Slot = Primitive | readonly [part: number];

interface Part {
  /** The name of its constructor; empty for an object without a prototype. */
  readonly kind: string;
  /** What the constructor needs. */
  readonly content?: unknown;
  readonly properties: readonly (readonly [key: string, value: Slot])[];
  /** Of a `Map` or a `Set`. */
  readonly entries: readonly (readonly Slot[])[];
  readonly frozen: boolean;
}

export interface Packed {
  readonly root: Slot;
  readonly parts: readonly Part[];
}

/** Its message says which part of a value cannot be copied: `value.client is an instance of Pool`. */
export class NotPlain extends Error {}

const MAKERS: Readonly<Record<string, (content: never) => object>> = {
  '': () => Object.create(null) as object,
  Object: () => ({}),
  Array: (length: number) => Object.assign([], { length }),
  Map: () => new Map(),
  Set: () => new Set(),
  Date: (time: number) => new Date(time),
  RegExp: ([source, flags]: [string, string]) => new RegExp(source, flags),
  URL: (href: string) => new URL(href),
  Buffer: (bytes: Uint8Array) => Buffer.from(bytes),
};

/** Throws `NotPlain` for a value that is not plain data. */
export function pack(value: unknown): Packed {
  const found = new Map<object, { index: number; path: () => string }>();

  function slotOf(item: unknown, path: () => string): Slot {
    if (typeof item === 'function' || typeof item === 'symbol') throw new NotPlain(`${path()} is a ${typeof item}`);
    if (typeof item !== 'object' || item === null) return item as Primitive;
    if (!found.has(item)) found.set(item, { index: found.size, path });
    return [found.get(item)!.index];
  }

  const root = slotOf(value, () => 'value');
  const parts: Part[] = [];
  // The map grows while it is walked.
  for (const [object, { path }] of found) parts.push(partOf(object, path, slotOf));
  return { root, parts };
}

export function unpack({ root, parts }: Packed): unknown {
  const objects = parts.map(({ kind, content }) => MAKERS[kind]?.(content as never) ?? typedArray(kind, content));
  const valueOf = (slot: Slot): unknown => (typeof slot === 'object' && slot !== null ? objects[slot[0]] : slot);
  parts.forEach(({ properties, entries, frozen }, index) => {
    const object = objects[index]!;
    // Defined and not assigned, because a key may be `__proto__`.
    for (const [key, slot] of properties)
      Object.defineProperty(object, key, {
        value: valueOf(slot),
        enumerable: true,
        writable: true,
        configurable: true,
      });
    for (const [first, second] of entries) {
      if (object instanceof Map) object.set(valueOf(first), valueOf(second));
      else (object as Set<unknown>).add(valueOf(first));
    }
    if (frozen) Object.freeze(object);
  });
  return valueOf(root);
}

/** `pack`, with `undefined` in place of the refusal. */
export function packIfPlain(value: unknown): Packed | undefined {
  try {
    return pack(value);
  } catch (error) {
    if (error instanceof NotPlain) return undefined;
    throw error;
  }
}

function partOf(object: object, path: () => string, slotOf: (item: unknown, path: () => string) => Slot): Part {
  if (types.isProxy(object)) throw new NotPlain(`${path()} is a proxy`);
  const kind = plainKindOf(object);
  if (kind === undefined) throw new NotPlain(`${path()} is an instance of ${classNameOf(object)}`);

  const keys = types.isTypedArray(object) || kind === 'URL' ? [] : Reflect.ownKeys(object);
  const builtIn = { Array: 'length', RegExp: 'lastIndex' }[kind];
  const properties = keys
    .filter((key) => key !== builtIn)
    .map((key): [string, Slot] => {
      const here = () => path() + step(key);
      const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
      if (typeof key === 'symbol') throw new NotPlain(`${here()} has a symbol for its key`);
      if (!('value' in descriptor)) throw new NotPlain(`${here()} is a getter or a setter`);
      if (!descriptor.enumerable) throw new NotPlain(`${here()} is not enumerable`);
      return [key, slotOf(descriptor.value, here)];
    });
  const rows = types.isMap(object) ? [...object] : types.isSet(object) ? [...object].map((item) => [item]) : [];
  const entries = rows.map((row, index) => row.map((item) => slotOf(item, () => `${path()}.entries()[${index}]`)));
  return { kind, content: contentOf(object, kind), properties, entries, frozen: Object.isFrozen(object) };
}

function contentOf(object: object, kind: string): unknown {
  if (types.isTypedArray(object)) return new Uint8Array(object.buffer, object.byteOffset, object.byteLength);
  if (kind === 'Array') return (object as unknown[]).length;
  if (kind === 'Date') return (object as Date).getTime();
  if (kind === 'RegExp' && types.isRegExp(object)) return [object.source, object.flags];
  return kind === 'URL' ? (object as URL).href : undefined;
}

function typedArray(kind: string, bytes: unknown): object {
  const make = Reflect.get(globalThis, kind) as new (buffer: ArrayBuffer) => object;
  return new make(new Uint8Array(bytes as Uint8Array).buffer);
}

function step(key: string | symbol): string {
  if (typeof key === 'symbol' || /^\d+$/.test(key)) return `[${String(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}
