import { show, UsageError } from '../../model/errors';
import { wrongCall } from '../refusals';
import { addLayer, type Undo } from './layers';

export type Descriptor = PropertyDescriptor | undefined;

/** Says what a property is to become, `undefined` for gone. `beneath` gives what there would be without this patch. */
export type PropertyChange = (beneath: () => Descriptor) => Descriptor;

/** The descriptor of an own or inherited property. */
export function lookUp(target: object | null, key: PropertyKey): Descriptor {
  if (target === null) return undefined;
  return Object.getOwnPropertyDescriptor(target, key) ?? lookUp(Object.getPrototypeOf(target), key);
}

/** A change to a plain value that is as visible and as writable as what it replaces. */
export function toValue(value: unknown): PropertyChange {
  return (beneath) => {
    const { writable = true, enumerable = true } = beneath() ?? {};
    return { value, writable, enumerable };
  };
}

export function patchProperty(target: object, key: PropertyKey, change: PropertyChange): Undo {
  const name = typeof key === 'symbol' ? key : String(key);
  // An array's elements and its length change each other, so their patches share one stack.
  if (Array.isArray(target) && (name === 'length' || isIndex(name))) {
    return addLayer(target, 'length', () => changeArray(target, name, change));
  }
  return addLayer(target, name, () => changeProperty(target, name, change));
}

function isIndex(key: string | symbol): boolean {
  return typeof key === 'string' && /^(0|[1-9]\d*)$/.test(key);
}

function changeArray(array: unknown[], key: string | symbol, change: PropertyChange): Undo {
  const { length } = array;
  const elements = key === 'length' ? Object.entries(Object.getOwnPropertyDescriptors(array)) : [];
  const revert = changeProperty(array, key, change);
  const grew = array.length > length;
  const cutOff = elements.filter(([index]) => isIndex(index) && Number(index) >= array.length);
  return () => {
    revert();
    if (grew) array.length = length;
    for (const [index, descriptor] of cutOff) putBack(array, index, descriptor);
  };
}

function changeProperty(target: object, key: string | symbol, change: PropertyChange): Undo {
  const own = Object.getOwnPropertyDescriptor(target, key);
  const wanted = change(() => own ?? lookUp(Object.getPrototypeOf(target), key));
  if (own?.set && !own.configurable && wanted && 'value' in wanted) return assign(target, key, wanted.value);
  // What is deleted from an object that takes no new properties could not be put back.
  const reversible = wanted || !own || Object.isExtensible(target);
  if (!reversible || !define(target, key, wanted && { ...wanted, configurable: own?.configurable ?? true })) {
    throw wrongCall(
      `${show(key)} cannot be ${wanted ? 'patched' : 'deleted'}: ${obstacle(target, own)}.`,
      'Replace the whole object with a changed copy, by patching the property or export that holds it.',
    );
  }
  return () => putBack(target, key, own);
}

/** For an accessor that cannot be redefined, such as `process.exitCode`. */
function assign(target: object, key: string | symbol, value: unknown): Undo {
  const before: unknown = Reflect.get(target, key);
  Reflect.set(target, key, value);
  return () => void Reflect.set(target, key, before);
}

function define(target: object, key: PropertyKey, descriptor: Descriptor): boolean {
  return descriptor ? Reflect.defineProperty(target, key, descriptor) : Reflect.deleteProperty(target, key);
}

function putBack(target: object, key: PropertyKey, descriptor: Descriptor): void {
  if (define(target, key, descriptor)) return;
  const reason = obstacle(target, Object.getOwnPropertyDescriptor(target, key));
  throw new UsageError(`The patch of ${show(key)} cannot be undone: ${reason} now.`, {
    remedy: 'Do not freeze or seal an object while it is patched.',
  });
}

function obstacle(target: object, own: Descriptor): string {
  if (Object.isFrozen(target)) return 'the object is frozen';
  if (Object.isSealed(target)) return 'the object is sealed';
  if (own && !own.configurable) return 'the property is not configurable';
  return Object.isExtensible(target) ? 'the object refuses the change' : 'the object is not extensible';
}
