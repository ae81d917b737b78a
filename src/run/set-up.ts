import type { BuiltinContext } from '../model/builtin';
import type { FixtureNode } from '../model/case';
import { describeFixture } from '../model/failure';
import { isThenable, type Class } from '../model/values';
import { NativePromise, toPromise, whenSettled } from '../platform/promises';
import { argumentsOf } from './attempt';
import { deadlineOf } from './deadline';
import { valueOf, type CleanUp, type Instance } from './instance';
import { callAs } from './origin';
import { InstanceRequest } from './request';
import type { Store } from './store';
import type { Task } from './task';
import { disposalOf, isGenerator, takeYielded } from './yielding';

/** Calls a fixture and gives its value. What it throws, this throws. */
export function* setUp(instance: Instance, { definition, inputs }: FixtureNode, store: Store): Task<unknown> {
  const { maker, signature, scope } = definition;
  const values = inputs.map(({ kind }, at) =>
    kind === 'request' ? new InstanceRequest(instance, store) : valueOf(instance.given[at]),
  );
  const args = argumentsOf(signature, values);
  const call = <T>(run: () => T): T => callAs(instance, instance.context, run);

  if (maker.kind === 'class') {
    const made = call(() => Reflect.construct(maker.owner, args));
    return yield* setUpObject(made, instance, store);
  }
  if (maker.kind === 'builtin') {
    const result = call(() => maker.builtin.setUp(builtinContext(instance, store)));
    return yield* settle(result, instance, store);
  }
  const self = call(() => instance.lifetime.selfOf(classToRunOn(maker.owner, instance)));
  const before = scope === 'function' || store.warned.has(definition) ? undefined : { ...self };
  const result = call(() => Reflect.apply(maker.method, self, args));
  const value = yield* settle(result, instance, store);
  if (before) warnOfAssignment(before, self, instance, store);
  return value;
}

/** The rest of the set-up of a `@fixture` class, once it is constructed. */
function* setUpObject(made: { setUp?(): unknown }, instance: Instance, store: Store): Task<object> {
  const register = (cleanUp: CleanUp): void => store.teardown.addCleanUp(instance, cleanUp);
  const disposal = disposalOf(made);
  let onSettled: (() => void) | undefined;
  let isPending = false;
  // Registered before `setUp`, so that what it has half opened is closed, but put off while that is still running.
  if (disposal) register({ call: () => (isPending ? void (onSettled = () => register(disposal)) : disposal.call()) });
  const result = callAs(instance, instance.context, () => made.setUp?.());
  if (result instanceof NativePromise) {
    const settled = (): void => {
      isPending = false;
      onSettled?.();
    };
    isPending = true;
    void whenSettled(result, settled, settled);
  }
  yield* settle(result, instance, store);
  return made;
}

/** Waits for what a fixture returned, and takes a generator as far as its `yield`. */
function* settle(result: unknown, instance: Instance, store: Store): Task<unknown> {
  let take: ((first: unknown) => unknown) | undefined;
  if (isGenerator(result)) {
    const generator = result;
    const register = (cleanUp: CleanUp): void => store.teardown.addCleanUp(instance, cleanUp);
    take = (first) => takeYielded(generator, first, register, 'The fixture', instance.definition);
    result = callAs<unknown>(instance, instance.context, () => generator.next());
  }
  if (!isThenable(result)) return take ? take(result) : result;
  const promise = toPromise(result);
  try {
    return yield store.waits.for(promise, instance, deadlineOf(instance, store), take);
  } catch (error) {
    // If it was cut short, it is still running.
    if (store.waits.hasAbandoned) store.teardown.expectLate(instance, promise);
    throw error;
  }
}

/** A function or class fixture that the suite declares or inherits sees the suite's own settings. */
function classToRunOn(owner: Class, { requester, definition }: Instance): Class {
  if (definition.scope !== 'function' && definition.scope !== 'class') return owner;
  const suite = requester.testCase!.test.suite.class;
  return suite.prototype instanceof owner ? suite : owner;
}

function warnOfAssignment(before: Record<string, unknown>, self: object, instance: Instance, store: Store): void {
  const [changed] =
    Object.entries(self).find(([key, value]) => !(key in before && Object.is(before[key], value))) ?? [];
  if (changed === undefined) return;
  store.warned.add(instance.definition);
  const text =
    `The fixture ${describeFixture(instance.info)} assigns to this.${changed}, which no test will see: each test has ` +
    'a "this" of its own.\nReturn or yield the value, and ask for the fixture by name.';
  store.emit({ type: 'warning', text });
}

function builtinContext(instance: Instance, store: Store): BuiltinContext {
  const { environment } = store;
  const { requester, lifetime } = instance;
  return {
    request: new InstanceRequest(instance, store),
    settings: environment.settings,
    get runnerContext() {
      return lifetime.attempt?.runner.context;
    },
    concurrent: lifetime.scope === 'function' && requester.testCase!.test.suite.concurrency > 1,
    get runId() {
      return environment.runId();
    },
    worker: () => environment.worker(),
    note: (text) => store.note(text, lifetime.attempt),
  };
}
