import { identityOf } from '../model/identity';
import { plainKindOf } from '../model/plain-kind';
import { Ref } from '../model/ref';
import type { Binding } from '../model/suite';
import { entryOf } from '../model/values';

/** Which fixtures a param refers to. `withoutRefs` remembers the objects that need no second look. */
export function refsOf(value: unknown, withoutRefs?: Set<object>): Pick<Binding, 'ref' | 'inner'> {
  if (value instanceof Ref) return { ref: value.fixture };
  const names = Ref.isInUse && isContainer(value) ? search(value, withoutRefs).names : [];
  if (!names.length) return { ref: undefined };
  const spelled = identityOf(withRefsMarked(value as object));
  return { ref: `in ${spelled.startsWith('#') ? identityOf(value) : spelled}`, inner: names };
}

const MARK = '\0ref() ';

/** A copy that is plain data, so that it can be compared and sent. `withRefsFilled` takes it as it takes the original. */
export function withRefsMarked(value: object): unknown {
  return withRefsFilled(value, (name) => MARK + name);
}

function fixtureOf(value: unknown): string | undefined {
  if (value instanceof Ref) return value.fixture;
  return typeof value === 'string' && value.startsWith(MARK) ? value.slice(MARK.length) : undefined;
}

/** A copy with a value in place of each `ref()`. The parts that hold none are the user's own. */
export function withRefsFilled(value: object, valueOf: (name: string) => unknown): unknown {
  const copies = new Map<unknown, object>();
  for (const holder of search(value).holders)
    copies.set(holder, Array.isArray(holder) ? [] : Object.create(Object.getPrototypeOf(holder)));
  for (const [holder, copy] of copies) {
    for (const [key, property] of propertiesOf(holder as object)) {
      const name = fixtureOf(property.value);
      if (name !== undefined) property.value = valueOf(name);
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
    const name = fixtureOf(value);
    if (name !== undefined) {
      names.add(name);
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
