import { Ref } from '../declare/param';
import { identityOf } from '../model/identity';
import { plainKindOf } from '../model/plain-kind';
import type { Binding } from '../model/suite';
import { entryOf } from '../model/values';

/** Which fixtures a param refers to. `withoutRefs` remembers the objects that need no second look. */
export function refsOf(value: unknown, withoutRefs?: Set<object>): Pick<Binding, 'ref' | 'inner'> {
  if (value instanceof Ref) return { ref: value.fixture };
  const names = Ref.isInUse && isContainer(value) ? search(value, withoutRefs).names : [];
  if (!names.length) return { ref: undefined };
  const spelled = identityOf(withRefsFilled(value as object, (name) => ({ 'ref()': name })));
  return { ref: `in ${spelled.startsWith('#') ? identityOf(value) : spelled}`, inner: names };
}

/** A copy with a value in place of each `ref()`. The parts that hold none are the user's own. */
export function withRefsFilled(value: object, valueOf: (name: string) => unknown): unknown {
  const copies = new Map<unknown, object>();
  for (const holder of search(value).holders)
    copies.set(holder, Array.isArray(holder) ? [] : Object.create(Object.getPrototypeOf(holder)));
  for (const [holder, copy] of copies) {
    for (const [key, property] of propertiesOf(holder as object)) {
      if (property.value instanceof Ref) property.value = valueOf(property.value.fixture);
      else if (copies.has(property.value)) property.value = copies.get(property.value);
      Object.defineProperty(copy, key, property);
    }
  }
  return copies.get(value);
}

/** It calls no getter, and keeps its own stack, since a value may be of any depth and may hold itself. */
function search(root: object, withoutRefs = new Set<object>()): { names: string[]; holders: Set<object> } {
  const names = new Set<string>();
  const holders = new Set<object>();
  const parents = new Map<object, object[]>();
  const stack: [value: unknown, parent?: object][] = [[root]];
  for (let top; (top = stack.pop());) {
    const [value, parent] = top;
    if (value instanceof Ref) {
      names.add(value.fixture);
      holders.add(parent!);
    } else if (isContainer(value) && !withoutRefs.has(value)) {
      if (!parents.has(value))
        for (const [, property] of propertiesOf(value).reverse()) stack.push([property.value, value]);
      entryOf(parents, value, () => []).push(parent ?? value);
    }
  }
  for (const holder of holders) for (const parent of parents.get(holder)!) holders.add(parent);
  for (const seen of parents.keys()) if (!holders.has(seen)) withoutRefs.add(seen);
  return { names: [...names], holders };
}

function isContainer(value: unknown): value is object {
  const kind = typeof value === 'object' && value !== null ? plainKindOf(value) : undefined;
  return kind === 'Object' || kind === 'Array' || kind === '';
}

function propertiesOf(object: object): [PropertyKey, PropertyDescriptor][] {
  return Reflect.ownKeys(object).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)!]);
}
