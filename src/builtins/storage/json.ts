import { show } from '../../model/errors';
import { isObjectPrototype } from '../../model/values';

/** Says which part of `value` would not come back from JSON as it is, if any. */
export function findNonJson(value: unknown, path = 'value', ancestors: readonly object[] = []): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (Number.isFinite(value) && !Object.is(value, -0)) return undefined;
  if (typeof value !== 'object' || !isPlain(value)) return `${path} is ${show(value)}`;
  if (ancestors.includes(value)) return `${path} is a circular reference`;

  const keys = Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));
  if (Array.isArray(value) && (keys.length !== value.length || keys.some((key, index) => key !== String(index)))) {
    return `${path} is an array with holes or named properties`;
  }
  const inside = [...ancestors, value];
  for (const key of keys) {
    if (typeof key === 'symbol') return `${path} has the key ${show(key)}`;
    const fault = findNonJson(
      Reflect.get(value, key),
      Array.isArray(value) ? `${path}[${key}]` : `${path}.${key}`,
      inside,
    );
    if (fault) return fault;
  }
  return undefined;
}

/** Judged by the shape of the prototype chain, so that the objects of another realm count too. */
function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (Array.isArray(value)) return Array.isArray(prototype);
  return prototype === null || isObjectPrototype(prototype);
}
