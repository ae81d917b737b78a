import type { Mock } from 'node:test';
import { closest } from '../../model/closest';
import { show } from '../../model/errors';
import { isObjectPrototype, type AnyFunction, type Class } from '../../model/values';
import { lookUp, toValue, type Descriptor } from '../patching/property';
import { slotOf } from '../patching/slot';
import { wrongCall } from '../refusals';
import { apply, construct, type CallRecorder } from './recorder';

type MemberKind = 'method' | 'getter' | 'setter';

interface MemberOptions {
  readonly getter?: boolean;
  readonly setter?: boolean;
  readonly times?: number;
}

/**
 * node:test's `mock.method`, `getter` and `setter`. The mock function is node:test's, but it is put in place as a
 * patch of ours: theirs cannot reach an export, and does not restore what was inherited or mocked twice.
 */
export function mockMember(
  recorder: CallRecorder,
  called: MemberKind,
  target: object,
  key: PropertyKey,
  ...rest: unknown[]
): Mock<AnyFunction> {
  const optionsOnly = typeof rest[0] === 'object' && rest[0] !== null;
  const [implementation, options = {}] = (optionsOnly ? [undefined, ...rest] : rest) as [unknown, MemberOptions?];
  const kind = options.getter ? 'getter' : options.setter ? 'setter' : called;
  const slot = slotOf(`mock.${called}`, target, key);
  const original = functionIn(slot.describe(), kind, target);
  if (!original) throw notMockable(target, key, kind, slot.describe());

  let beneath: () => Descriptor;
  function callThrough(this: unknown, ...args: unknown[]): unknown {
    // Looked up on each call, because a patch beneath this one may be undone first.
    const current = functionIn(beneath(), kind, target) ?? original!;
    return new.target ? construct(current, args, new.target) : apply(current, this, args);
  }
  const mock = recorder.fn(String(key), [original, implementation ?? callThrough, { times: options.times }]);
  // node:test calls `restore` itself when `times` is used up.
  mock.mock.restore = recorder.patches.add(() =>
    slot.patch((current) => {
      beneath = current;
      if (kind === 'method') return toValue(mock)(current);
      const { get, set, enumerable } = current() ?? {};
      return { get, set, enumerable, [kind === 'getter' ? 'get' : 'set']: mock };
    }),
  );
  return mock;
}

function functionIn(descriptor: Descriptor, kind: MemberKind, target: object): AnyFunction | undefined {
  if (kind !== 'method') return kind === 'getter' ? descriptor?.get : descriptor?.set;
  const value: unknown = descriptor?.get ? descriptor.get.call(target) : descriptor?.value;
  return typeof value === 'function' ? (value as AnyFunction) : undefined;
}

function notMockable(target: object, key: PropertyKey, kind: MemberKind, found: Descriptor): Error {
  if (found) {
    const remedy = kind === 'method' && found.get ? 'Use mock.getter.' : 'Use monkeypatch.set to replace its value.';
    return wrongCall(`${show(key)} cannot be mocked: it is not a ${kind}.`, remedy);
  }
  const near = closest(String(key), methodNames(target).map(String));
  return wrongCall(
    `${show(key)} cannot be mocked: the object has no such ${kind}.`,
    near ? `Did you mean ${show(near)}?` : 'Use monkeypatch.set with mock.fn() to add one.',
  );
}

export function mockObject(recorder: CallRecorder, type: Class): object {
  if (typeof type !== 'function' || !type.prototype) {
    throw wrongCall(
      `mock.object needs a class, and was given ${show(type)}.`,
      'For an object that exists already, use mock.method.',
    );
  }
  const instance = Object.create(type.prototype) as object;
  for (const key of methodNames(instance)) {
    const value = recorder.fn(String(key), [lookUp(instance, key)!.value, function () {}]);
    Object.defineProperty(instance, key, { value, writable: true, configurable: true });
  }
  return instance;
}

/** An interface leaves no list of methods. With a `then`, a fixture that returned it would be awaited for ever. */
export function mockInterface(recorder: CallRecorder): object {
  return new Proxy<Record<string | symbol, unknown>>(
    {},
    {
      get(methods, key) {
        if (typeof key === 'string' && key !== 'then' && !(key in methods))
          Object.defineProperty(methods, key, { value: recorder.fn(key, []), writable: true, configurable: true });
        return methods[key];
      },
    },
  );
}

/** Own and inherited methods, without those that every object has. */
function methodNames(target: object): (string | symbol)[] {
  const keys = new Set<string | symbol>();
  for (let holder = target; holder && !isObjectPrototype(holder); holder = Object.getPrototypeOf(holder)) {
    for (const key of Reflect.ownKeys(holder)) keys.add(key);
  }
  return [...keys].filter((key) => key !== 'constructor' && typeof lookUp(target, key)?.value === 'function');
}
