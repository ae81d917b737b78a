// A user's value as one short line. `util.inspect` would not do: it runs getters such as `Symbol.toStringTag` and the
// traps of a proxy among the prototypes, cannot mask, and has no limit on the whole.
import { inspect, types } from 'node:util';
import { tryTo } from './errors';
import { printable } from './ids';
import { Ref } from './ref';
import { isSecret, MASK, withoutSecrets } from './secrets';

const ROOM = 200;
const MIN_ROOM = 60;
const MAX_DEPTH = 4;
/** How much of a string is searched for secrets: enough for one that begins in the part that is shown. */
const SEARCHED = 10_000;
const TYPED_ARRAY = Object.getPrototypeOf(Uint8Array.prototype) as object;

/** Prints one item in about so many characters. */
type Printer = (room: number) => string;

/** It runs none of the user's code, never throws, and reads only what it shows. `name` may call the value a secret. */
export function previewOf(value: unknown, name: string): string {
  return tryTo(() => named(name, value, ROOM, [])) ?? '[cannot be shown]';
}

/** `user = { name: 'ann' }` */
export function previewAs(label: string, value: unknown, name = label): string {
  return `${printable(label)} = ${previewOf(value, name)}`;
}

/** The property that reading `key` would find, unless a proxy stands in the way. */
export function propertyOf(value: unknown, key: PropertyKey): PropertyDescriptor | undefined {
  for (let link = Object(value) as object | null; link && !types.isProxy(link); link = Object.getPrototypeOf(link)) {
    const found = Object.getOwnPropertyDescriptor(link, key);
    if (found) return found;
  }
  return undefined;
}

function named(name: unknown, value: unknown, room: number, around: readonly object[]): string {
  return typeof name === 'string' && isSecret(name, value) ? MASK : preview(value, room, around);
}

function preview(value: unknown, room: number, around: readonly object[]): string {
  if (typeof value === 'string') return quoted(value, room);
  if (typeof value === 'bigint' && BigInt.asIntN(512, value) !== value) return '[a very large bigint]';
  if (Object(value) !== value) return cut(inspect(value), room);
  const object = value as object;
  if (types.isProxy(object)) return '[Proxy]';
  if (around.includes(object)) return '[Circular]';
  if (typeof object === 'function') return `[Function ${textAt(object, 'name') || '(anonymous)'}]`;
  const kind = textAt(propertyOf(object, 'constructor')?.value, 'name');
  const brief = briefly(object, kind, room);
  if (brief !== undefined) return brief;
  if (around.length >= MAX_DEPTH) return `[${kind || 'Object'}]`;

  const inside = [...around, object];
  if (Array.isArray(object) || types.isTypedArray(object)) {
    const length = Array.isArray(object) ? object.length : (Reflect.get(TYPED_ARRAY, 'length', object) as number);
    const items = listed(elementsOf(object, length, inside), length, room);
    return `${kind === 'Array' ? '' : `${kind}(${length}) `}[${items}]`;
  }
  if (types.isMap(object) || types.isSet(object)) {
    const size = Reflect.get(types.isMap(object) ? Map.prototype : Set.prototype, 'size', object);
    return `${kind}(${size}) {${listed(membersOf(object, inside), size, room)}}`;
  }
  const isRecord = kind === '' || kind === 'Object';
  // What a class keeps under an underscore says little to its user.
  const keys = isRecord ? Object.keys(object) : Object.keys(object).filter((key) => !key.startsWith('_'));
  return `${isRecord ? '' : `${kind} `}{${listed(propertiesOf(object, keys, inside), keys.length, room)}}`;
}

/** For the objects whose keys do not say what they are. */
function briefly(object: object, kind: string, room: number): string | undefined {
  if (Object.getPrototypeOf(object) === Ref.prototype) return `ref(${quoted((object as Ref).fixture, room)})`;
  if (types.isDate(object)) return tryTo(() => Date.prototype.toISOString.call(object)) ?? 'Invalid Date';
  if (types.isRegExp(object)) return cut(`/${Reflect.get(RegExp.prototype, 'source', object)}/`, room);
  if (types.isStringObject(object)) return `String ${quoted(String.prototype.valueOf.call(object), room)}`;
  if (types.isNativeError(object)) return `[${kind}: ${cut(textAt(object, 'message'), room)}]`;
  if (types.isPromise(object) || types.isAnyArrayBuffer(object)) return `[${kind}]`;
  const href = kind === 'URL' ? tryTo(() => Reflect.get(URL.prototype, 'href', object)) : undefined;
  return href && `URL ${quoted(href, room)}`;
}

function* elementsOf(list: object, length: number, inside: readonly object[]): Iterable<Printer> {
  for (let index = 0; index < length; index++) {
    // As in a list of headers.
    const name: unknown = length === 2 && index === 1 && Object.getOwnPropertyDescriptor(list, 0)?.value;
    yield (room) => ownProperty(list, String(index), name, room, inside);
  }
}

function* membersOf(collection: object, inside: readonly object[]): Iterable<Printer> {
  if (types.isSet(collection)) {
    for (const member of Set.prototype.values.call(collection)) yield (room) => preview(member, room, inside);
    return;
  }
  for (const [key, value] of Map.prototype.entries.call(collection))
    yield (room) => `${preview(key, MIN_ROOM, inside)} => ${named(key, value, room, inside)}`;
}

function* propertiesOf(object: object, keys: readonly string[], inside: readonly object[]): Iterable<Printer> {
  for (const key of keys) {
    const label = /^[\w$]{1,60}$/.test(key) ? key : quoted(key, MIN_ROOM);
    yield (room) => `${label}: ${ownProperty(object, key, key, room, inside)}`;
  }
}

function ownProperty(object: object, key: string, name: unknown, room: number, inside: readonly object[]): string {
  const property = Object.getOwnPropertyDescriptor(object, key);
  if (!property) return '<empty>';
  return 'value' in property ? named(name, property.value, room, inside) : '[Getter]';
}

/** As many as fit. None takes all the room, so that a large first item does not hide the rest. */
function listed(items: Iterable<Printer>, count: number, room: number): string {
  const shown: string[] = [];
  let left = room;
  for (const item of items) {
    if (left <= 0) break;
    shown.push(item(shown.length === count - 1 ? left : left / 2));
    left -= shown.at(-1)!.length + 2;
  }
  if (shown.length < count) shown.push(`... ${count - shown.length} more`);
  return count === 0 ? '' : ` ${shown.join(', ')} `;
}

function quoted(text: string, room: number): string {
  const masked = withoutSecrets(text.slice(0, SEARCHED));
  const start = masked.slice(0, Math.max(room, MIN_ROOM));
  const isWhole = start === masked && text.length <= SEARCHED;
  return inspect(start, { breakLength: Infinity }) + (isWhole ? '' : `... (${text.length} characters)`);
}

function cut(text: string, room: number): string {
  const masked = withoutSecrets(text.slice(0, SEARCHED));
  const start = masked.slice(0, Math.max(room, MIN_ROOM));
  return printable(start) + (start === masked ? '' : '...');
}

function textAt(object: unknown, key: string): string {
  const text: unknown = propertyOf(object, key)?.value;
  return typeof text === 'string' ? cut(text, ROOM) : '';
}
