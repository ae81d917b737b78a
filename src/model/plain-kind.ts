import { types } from 'node:util';

/**
 * Which sort of plain data an object is, whatever it holds: the name of its constructor, or `''` when it has no
 * prototype. Anything else gives `undefined`. It goes by names and by the depth of the prototype chain, because a
 * runner's sandbox has its own copy of each built-in class.
 */
export function plainKindOf(object: object): string | undefined {
  if (types.isProxy(object)) return undefined;
  if (Object.getPrototypeOf(object) === Object.prototype) return 'Object';
  let depth = 0;
  for (let link = Object.getPrototypeOf(object); link !== null; link = Object.getPrototypeOf(link)) depth++;
  if (depth === 0) return '';
  const kind = classNameOf(object);
  const isPlain = types.isTypedArray(object)
    ? (kind === 'Buffer' || kind === object[Symbol.toStringTag]) && !types.isSharedArrayBuffer(object.buffer)
    : depth === 1
      ? kind === 'Object'
      : depth === 2 && BUILT_IN.get(kind)?.(object);
  return isPlain ? kind : undefined;
}

export function classNameOf(object: object): string {
  return Object.getPrototypeOf(object)?.constructor?.name || 'a class without a name';
}

const BUILT_IN = new Map<string, (object: object) => boolean>([
  ['Array', Array.isArray],
  ['Map', types.isMap],
  ['Set', types.isSet],
  ['Date', types.isDate],
  ['RegExp', types.isRegExp],
  ['URL', (object) => object instanceof URL],
]);
