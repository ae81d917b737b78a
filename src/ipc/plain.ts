// Plain data as a few flat lists. Each side builds the objects itself, so they have the prototypes of the realm that
// uses them, and neither depth nor cycles matter. A value may have millions of parts, so none gets an object of its own.
import { inspect, types } from 'node:util';
import { tryTo } from '../model/errors';
import { classNameOf, plainKindOf } from '../model/plain-kind';

/** What many parts have in common. */
interface Shape {
  /** The name of the constructor; empty for an object without a prototype. */
  readonly kind: string;
  readonly frozen: boolean;
  readonly keys: readonly string[];
}

/** A slot stands for the next of the `primitives`, the next of the `floats`, or a part. */
const [PRIMITIVE, FLOAT, FIRST_PART] = [0, 1, 2];

/** The objects of a value are its parts, numbered in the order in which they were found. */
export interface Packed {
  readonly shapes: readonly Shape[];
  /** Two numbers for each part: its shape, and how many items it has, as an array, `Map` or `Set`. */
  readonly parts: Uint32Array;
  /** What the constructor needs, for each part that is not a bare object, `Map` or `Set`. */
  readonly contents: readonly unknown[];
  /** The value, and then each part's properties and items. */
  readonly slots: Uint32Array;
  readonly primitives: readonly unknown[];
  /** Apart, since in an ordinary array each would be an object. */
  readonly floats: Float64Array;
}

/** Its message says which part of a value cannot be copied: `value.client is an instance of Pool`. */
export class NotPlain extends Error {}

/** From this length on, it pays not to list an array's keys, which makes a string of each index. */
const LONG_ARRAY = 256;

/** Throws `NotPlain` for a value that is not plain data. */
export function pack(value: unknown): Packed {
  return Snapshot.of(value).packed;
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

export function unpack(packed: Packed): unknown {
  return Snapshot.from(packed).value;
}

/** A value with its packed form. Comparing the two is several times faster than packing it again. */
export class Snapshot {
  private constructor(
    readonly value: unknown,
    readonly packed: Packed,
    private readonly objects: readonly object[],
  ) {}

  /** Throws `NotPlain` for a value that is not plain data. */
  static of(value: unknown): Snapshot {
    const packer = new Packer();
    return new Snapshot(value, packer.pack(value), packer.objects);
  }

  /** With a new copy for its value. */
  static from(packed: Packed): Snapshot {
    const { shapes, parts, contents } = packed;
    const objects: object[] = [];
    for (let at = 0, content = 0; at < parts.length; at += 2) {
      const { kind } = shapes[parts[at]!]!;
      objects.push(make(kind, hasContent(kind) ? contents[content++] : undefined));
    }
    const next = slotReader(packed, objects);
    const value = next();
    const assignable: boolean[] = [];
    for (let part = 0; part < objects.length; part++) {
      const object = objects[part]!;
      const shape = shapes[parts[2 * part]!]!;
      // Assigning is much faster, but would find an inherited `__proto__`, or the `size` of a `Map`.
      fill(object, shape, parts[2 * part + 1]!, next, (assignable[parts[2 * part]!] ??= !inheritsAny(object, shape)));
    }
    return new Snapshot(value, packed, objects);
  }

  /** Whether the value is no longer what is packed. */
  hasChanged(): boolean {
    const { shapes, parts, contents } = this.packed;
    const next = slotReader(this.packed, this.objects);
    let content = 0;
    const isSame = (object: object, part: number): boolean => {
      const shape = shapes[parts[2 * part]!]!;
      if (plainKindOf(object) !== shape.kind || Object.isFrozen(object) !== shape.frozen) return false;
      if (hasContent(shape.kind) && !isSameContent(contentOf(object, shape.kind), contents[content++])) return false;
      return holds(object, shape, parts[2 * part + 1]!, next);
    };
    next();
    // A getter that has been added may throw.
    return !tryTo(() => this.objects.every(isSame));
  }
}

function slotReader({ slots, primitives, floats }: Packed, objects: readonly object[]): () => unknown {
  let [at, primitive, float] = [0, 0, 0];
  return () => {
    const slot = slots[at++]!;
    return slot === PRIMITIVE ? primitives[primitive++] : slot === FLOAT ? floats[float++] : objects[slot - FIRST_PART];
  };
}

function inheritsAny(object: object, { keys }: Shape): boolean {
  return keys.some((key) => key in object);
}

function fill(
  object: object,
  { kind, frozen, keys }: Shape,
  items: number,
  next: () => unknown,
  assign: boolean,
): void {
  for (let at = 0; at < keys.length; at++) {
    if (assign) (object as Record<string, unknown>)[keys[at]!] = next();
    else
      Object.defineProperty(object, keys[at]!, { value: next(), enumerable: true, writable: true, configurable: true });
  }
  for (let at = 0; at < items; at++) {
    if (kind === 'Array') (object as unknown[])[at] = next();
    else if (kind === 'Set') (object as Set<unknown>).add(next());
    else if (at % 2) (object as Map<unknown, unknown>).set(next(), next());
  }
  if (frozen) Object.freeze(object);
}

/** Whether an object has just what `fill` would give it. */
function holds(object: object, { kind, keys }: Shape, items: number, next: () => unknown): boolean {
  const list = itemsOf(object, kind);
  if ((list?.length ?? 0) !== items || !areSameKeys(list === object ? [] : keysOf(object, kind), keys)) return false;
  for (let at = 0; at < keys.length; at++)
    if (!Object.is((object as Record<string, unknown>)[keys[at]!], next())) return false;
  for (let at = 0; at < items; at++) if (!Object.is(list![at], next())) return false;
  return true;
}

function isSameContent(a: unknown, b: unknown): boolean {
  if (ArrayBuffer.isView(a)) return Buffer.compare(a as Uint8Array, b as Uint8Array) === 0;
  return Array.isArray(a) ? areSameKeys(a, b as string[]) : Object.is(a, b);
}

class Packer {
  readonly objects: object[] = [];
  /** The number of each part. */
  readonly #found = new Map<object, number>();
  /** For each part, the one in which it was found. Paths are spelled out only for a refusal. */
  readonly #parents = new Numbers(Uint32Array);
  #current = -1;
  readonly #shapes: Shape[] = [];
  /** The latest shape that begins with each key. */
  readonly #shapeByKey = new Map<string, number>();
  readonly #parts = new Numbers(Uint32Array);
  readonly #contents: unknown[] = [];
  readonly #slots = new Numbers(Uint32Array);
  readonly #primitives: unknown[] = [];
  readonly #floats = new Numbers(Float64Array);

  pack(value: unknown): Packed {
    this.#addSlot(value);
    // The list grows while it is walked.
    while (++this.#current < this.objects.length) this.#addPart(this.objects[this.#current]!);
    const [parts, slots, floats] = [this.#parts.all(), this.#slots.all(), this.#floats.all()];
    return { shapes: this.#shapes, parts, contents: this.#contents, slots, primitives: this.#primitives, floats };
  }

  #addSlot(item: unknown): void {
    if (typeof item === 'object' && item !== null) {
      let part = this.#found.get(item);
      if (part === undefined) {
        this.#found.set(item, (part = this.objects.push(item) - 1));
        this.#parents.push(this.#current);
      }
      this.#slots.push(FIRST_PART + part);
    } else if (typeof item === 'function' || typeof item === 'symbol') {
      this.#refuse(`${this.#current < 0 ? '' : stepTo(item, this.objects[this.#current]!)} is a ${typeof item}`);
    } else if (typeof item === 'number' && item !== (item | 0)) {
      this.#slots.push(FLOAT);
      this.#floats.push(item);
    } else {
      this.#slots.push(PRIMITIVE);
      this.#primitives.push(item);
    }
  }

  #addPart(object: object): void {
    const kind = plainKindOf(object);
    if (kind === undefined)
      this.#refuse(types.isProxy(object) ? ' is a proxy' : ` is an instance of ${classNameOf(object)}`);
    if (hasContent(kind)) this.#contents.push(contentOf(object, kind));
    const list = itemsOf(object, kind);
    const items = list?.length ?? 0;
    const keys = list === object ? [] : keysOf(object, kind);
    for (let at = 0; at < keys.length; at++) this.#addProperty(object, keys[at]!);
    for (let at = 0; at < items; at++) this.#addProperty(list!, at);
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
    if (shape?.kind === kind && shape.frozen === frozen && areSameKeys(shape.keys, keys)) return latest!;
    this.#shapeByKey.set(first, this.#shapes.length);
    return this.#shapes.push({ kind, frozen, keys }) - 1;
  }

  /** `rest` follows the path of the current part. */
  #refuse(rest: string): never {
    const parents = this.#parents.all();
    for (let part = this.#current; part > 0; part = parents[part]!)
      rest = stepTo(this.objects[part], this.objects[parents[part]!]!) + rest;
    throw new NotPlain(`value${rest}`);
  }
}

/** A typed array that grows. */
class Numbers<List extends Uint32Array | Float64Array> {
  #list: List;
  #length = 0;

  constructor(private readonly type: new (length: number) => List) {
    this.#list = new type(8);
  }

  push(number: number): void {
    if (this.#length === this.#list.length) {
      const longer = new this.type(2 * this.#length);
      longer.set(this.#list);
      this.#list = longer;
    }
    this.#list[this.#length++] = number;
  }

  all(): List {
    return this.#list.subarray(0, this.#length) as List;
  }
}

function areSameKeys(a: readonly PropertyKey[], b: readonly string[]): boolean {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return a.length === b.length;
}

/** A `Set`'s items, a `Map`'s keys and values in turn, or an array itself when it has nothing but items. */
function itemsOf(object: object, kind: string): readonly unknown[] | undefined {
  if (kind === 'Array') return hasOnlyItems(object as unknown[]) ? (object as unknown[]) : undefined;
  if (kind === 'Set') return [...(object as Set<unknown>)];
  return kind === 'Map' ? [...(object as Map<unknown, unknown>)].flat() : undefined;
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
  return Object.getOwnPropertyNames(array).length === length + 1 && !Object.getOwnPropertySymbols(array).length;
}

function keysOf(object: object, kind: string): (string | symbol)[] {
  if (kind === 'URL' || ArrayBuffer.isView(object)) return [];
  const builtIn = kind === 'Array' ? 'length' : kind === 'RegExp' ? 'lastIndex' : undefined;
  // For an ordinary object, these two are faster than `Reflect.ownKeys`.
  const names = Object.getOwnPropertyNames(object);
  const symbols = Object.getOwnPropertySymbols(object);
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
