// Plain data as a few flat lists. Each side builds the objects itself, so they have the prototypes of the realm that
// uses them, and neither depth nor cycles matter. A value may have millions of parts, so none gets an object of its own.
import { inspect, types } from 'node:util';
import { classNameOf, plainKindOf } from '../model/plain-kind';

/** What many parts have in common. `kind` is the name of the constructor, and empty for no prototype. */
type Shape = readonly [kind: string, frozen: boolean, keys: readonly string[]];

/** The objects of a value are its parts, numbered in the order in which they were found. */
export interface Packed {
  readonly shapes: readonly Shape[];
  /** Two numbers for each part: its shape, and how many items it has, as an array, `Map` or `Set`. */
  readonly parts: Uint32Array;
  /** What the constructor needs, for each part that is not a bare object, `Map` or `Set`. */
  readonly contents: readonly unknown[];
  /** The value, and then each part's properties and items: 0 for the next of `primitives`, or 1 + a part's number. */
  readonly slots: Uint32Array;
  readonly primitives: readonly unknown[];
}

/** Its message says which part of a value cannot be copied: `value.client is an instance of Pool`. */
export class NotPlain extends Error {}

/** From this length on, it pays not to list an array's keys, which makes a string of each index. */
const LONG_ARRAY = 256;

/** Throws `NotPlain` for a value that is not plain data. */
export function pack(value: unknown): Packed {
  return new Packer().pack(value);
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

export function unpack({ shapes, parts, contents, slots, primitives }: Packed): unknown {
  const objects: object[] = [];
  for (let at = 0, content = 0; at < parts.length; at += 2) {
    const kind = shapes[parts[at]!]![0];
    objects.push(make(kind, hasContent(kind) ? contents[content++] : undefined));
  }
  let [slot, primitive] = [0, 0];
  const next = (): unknown => {
    const part = slots[slot++]!;
    return part ? objects[part - 1] : primitives[primitive++];
  };
  const root = next();
  const assignable: boolean[] = [];
  objects.forEach((object, part) => {
    const [shape, items] = [parts[2 * part]!, parts[2 * part + 1]!];
    const [kind, frozen, keys] = shapes[shape]!;
    // Assigning is much faster, but would find an inherited `__proto__`, or the `size` of a `Map`.
    if ((assignable[shape] ??= !keys.some((key) => key in object)))
      for (const key of keys) (object as Record<string, unknown>)[key] = next();
    else
      for (const key of keys)
        Object.defineProperty(object, key, { value: next(), enumerable: true, writable: true, configurable: true });
    for (let item = 0; item < items; item++) {
      if (kind === 'Array') (object as unknown[])[item] = next();
      else if (kind === 'Set') (object as Set<unknown>).add(next());
      else (object as Map<unknown, unknown>).set(next(), next());
    }
    if (frozen) Object.freeze(object);
  });
  return root;
}

/** Whether a copy still is what it was unpacked from. */
export function isUnchanged(copy: unknown, packed: Packed): boolean {
  const again = packIfPlain(copy);
  return again !== undefined && areSameLists(Object.values(again), Object.values(packed));
}

/** Whatever their realms, since one side has come over the wire. */
function areSameLists(a: unknown, b: unknown): boolean {
  if (ArrayBuffer.isView(a) && ArrayBuffer.isView(b)) return Buffer.compare(bytesOf(a), bytesOf(b)) === 0;
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
  return a.every((item, at) => Object.is(item, b[at]) || areSameLists(item, b[at]));
}

class Packer {
  readonly #objects: object[] = [];
  /** The slot of each part. */
  readonly #found = new Map<object, number>();
  /** For each part, the slot of the part in which it was found. Paths are spelled out only for a refusal. */
  readonly #parents = new Numbers();
  #current = 0;
  readonly #shapes: Shape[] = [];
  /** The latest shape that begins with each key. */
  readonly #shapeByKey = new Map<string | symbol, number>();
  readonly #parts = new Numbers();
  readonly #contents: unknown[] = [];
  readonly #slots = new Numbers();
  readonly #primitives: unknown[] = [];

  pack(value: unknown): Packed {
    this.#addSlot(value);
    // The list grows while it is walked.
    while (this.#current < this.#objects.length) this.#addPart(this.#objects[this.#current++]!);
    const [parts, slots] = [this.#parts.all(), this.#slots.all()];
    return { shapes: this.#shapes, parts, contents: this.#contents, slots, primitives: this.#primitives };
  }

  #addSlot(item: unknown): void {
    if (typeof item === 'object' && item !== null) {
      let slot = this.#found.get(item);
      if (slot === undefined) {
        this.#found.set(item, (slot = this.#objects.push(item)));
        this.#parents.push(this.#current);
      }
      return this.#slots.push(slot);
    }
    if (typeof item === 'function' || typeof item === 'symbol')
      this.#refuse(`${this.#current ? stepTo(item, this.#objects[this.#current - 1]!) : ''} is a ${typeof item}`);
    this.#slots.push(0);
    this.#primitives.push(item);
  }

  #addPart(object: object): void {
    const kind = plainKindOf(object);
    if (kind === undefined)
      this.#refuse(types.isProxy(object) ? ' is a proxy' : ` is an instance of ${classNameOf(object)}`);
    if (hasContent(kind)) this.#contents.push(contentOf(object, kind));
    const isList = kind === 'Array' && hasOnlyItems(object as unknown[]);
    const keys = isList ? [] : keysOf(object, kind);
    for (const key of keys) this.#addProperty(object, key);
    const items = isList ? (object as unknown[]).length : kind === 'Map' || kind === 'Set' ? sizeOf(object) : 0;
    if (isList) for (let index = 0; index < items; index++) this.#addProperty(object, index);
    else if (kind === 'Set') for (const item of object as Set<unknown>) this.#addSlot(item);
    else if (kind === 'Map')
      for (const entry of object as Map<unknown, unknown>) for (const item of entry) this.#addSlot(item);
    this.#parts.push(this.#shapeOf(kind, Object.isFrozen(object), keys as string[]));
    this.#parts.push(items);
  }

  #addProperty(object: object, key: PropertyKey): void {
    if (typeof key === 'symbol') this.#refuse(`${step(key)} has a symbol for its key`);
    const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
    if (descriptor.writable === undefined) this.#refuse(`${step(String(key))} is a getter or a setter`);
    if (!descriptor.enumerable) this.#refuse(`${step(String(key))} is not enumerable`);
    this.#addSlot(descriptor.value);
  }

  #shapeOf(kind: string, frozen: boolean, keys: readonly string[]): number {
    const first = keys[0] ?? kind;
    const latest = this.#shapeByKey.get(first);
    const shape = latest === undefined ? undefined : this.#shapes[latest]!;
    if (shape?.[0] === kind && shape[1] === frozen && areSameKeys(shape[2], keys)) return latest!;
    this.#shapeByKey.set(first, this.#shapes.length);
    return this.#shapes.push([kind, frozen, keys]) - 1;
  }

  /** `rest` follows the path of the current part. */
  #refuse(rest: string): never {
    const parents = this.#parents.all();
    for (let slot = this.#current, parent; (parent = parents[slot - 1]); slot = parent)
      rest = stepTo(this.#objects[slot - 1], this.#objects[parent - 1]!) + rest;
    throw new NotPlain(`value${rest}`);
  }
}

/** A list that grows, at four bytes for a number, and is sent in one piece. */
class Numbers {
  #list = new Uint32Array(16);
  #length = 0;

  push(number: number): void {
    if (this.#length === this.#list.length) {
      const longer = new Uint32Array(2 * this.#length);
      longer.set(this.#list);
      this.#list = longer;
    }
    this.#list[this.#length++] = number;
  }

  all(): Uint32Array {
    return this.#list.subarray(0, this.#length);
  }
}

function areSameKeys(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((key, at) => key === b[at]);
}

function sizeOf(collection: object): number {
  return Reflect.get(Object.getPrototypeOf(collection), 'size', collection) as number;
}

/** Whether an array has neither holes nor named properties. */
function hasOnlyItems(array: unknown[]): boolean {
  const { length } = array;
  for (let index = 0; index < length; index++) if (!Object.hasOwn(array, index)) return false;
  if (length >= LONG_ARRAY) {
    // Nothing else lists the other keys alone. Should its wording change, this is only slower.
    const options = { maxArrayLength: 0, showHidden: true, depth: 0, customInspect: false, getters: false };
    if (/^\[\s*\.{3} \d+ more items,\s*\[length\]: \d+\s*\]$/.test(inspect(array, options))) return true;
  }
  return Reflect.ownKeys(array).length === length + 1;
}

function keysOf(object: object, kind: string): (string | symbol)[] {
  if (kind === 'URL' || ArrayBuffer.isView(object)) return [];
  const builtIn = kind === 'Array' ? 'length' : kind === 'RegExp' ? 'lastIndex' : undefined;
  // For an ordinary object, these two are faster than `Reflect.ownKeys`.
  const [names, symbols] = [Object.getOwnPropertyNames(object), Object.getOwnPropertySymbols(object)];
  return builtIn || symbols.length ? [...names, ...symbols].filter((key) => key !== builtIn) : names;
}

function hasContent(kind: string): boolean {
  return kind !== 'Object' && kind !== '' && kind !== 'Map' && kind !== 'Set';
}

function contentOf(object: object, kind: string): unknown {
  if (kind === 'Array') return (object as unknown[]).length;
  if (kind === 'Date') return (object as Date).getTime();
  if (kind === 'RegExp') return [(object as RegExp).source, (object as RegExp).flags];
  return kind === 'URL' ? (object as URL).href : bytesOf(object as ArrayBufferView);
}

function make(kind: string, content: unknown): object {
  if (kind === 'Object') return {};
  if (kind === '') return Object.create(null) as object;
  if (kind === 'Buffer') return Buffer.from(content as Uint8Array);
  if (kind === 'RegExp') return new RegExp(...(content as [string, string]));
  const type = Reflect.get(globalThis, kind) as new (content: unknown) => object;
  return new type(ArrayBuffer.isView(content) ? new Uint8Array(content as Uint8Array).buffer : content);
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Where `parent` holds `item`, as a piece of a path. */
function stepTo(item: unknown, parent: object): string {
  const key = Reflect.ownKeys(parent).find((own) => Object.getOwnPropertyDescriptor(parent, own)!.value === item);
  if (key !== undefined) return step(key);
  return `.entries()[${[...(parent as Set<unknown>).entries()].findIndex((entry) => entry.includes(item))}]`;
}

function step(key: string | symbol): string {
  if (typeof key === 'symbol' || /^\d+$/.test(key)) return `[${String(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}
