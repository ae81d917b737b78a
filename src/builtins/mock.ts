import type { Mock, TestContext } from 'node:test';
import type { BuiltinContext } from '../model/builtin';
import type { AnyFunction, Class } from '../model/values';
import { fakeTimers } from './mocking/fake-timers';
import { mockMember } from './mocking/mock-member';
import { mockObject } from './mocking/mock-object';
import { Recorder, type MockCall } from './mocking/recorder';
import { Ledger } from './patching/ledger';
import { refuseWhenConcurrent } from './refusals';

/** An instance whose methods are all mocks. */
export type Mocked<Instance> = Instance & {
  [Key in keyof Instance]: Instance[Key] extends AnyFunction ? Mock<Instance[Key]> : unknown;
};

/**
 * What the built-in `mock` gives: node:test's mocks, in any scope, restored at teardown.
 *
 * @example
 * @test notifies({ mock }: Fixtures<Orders>) {
 *   const send = mock.method(mail, 'send', () => {});
 *   placeOrder();
 *   assert.equal(send.mock.callCount(), 1);
 * }
 */
export interface Mocks extends Pick<TestContext['mock'], 'fn' | 'method' | 'getter' | 'setter' | 'timers'> {
  /** The calls of all these mocks so far, in the order in which they began. */
  readonly calls: readonly MockCall[];
  /** An instance whose methods are all mocks that return `undefined`. The constructor does not run. */
  object<Instance extends object>(type: Class<Instance>): Mocked<Instance>;
}

export function setUp(context: BuiltinContext): Mocks {
  const ledger = new Ledger('mock');
  const recorder = new Recorder(ledger);
  let timers: Mocks['timers'] | undefined;
  context.request.addFinalizer(() => ledger.close());
  return {
    fn: ((...args: unknown[]) => recorder.fn(nameOf(args), args)) as Mocks['fn'],
    method: mockMember.bind(undefined, recorder, 'method') as Mocks['method'],
    getter: mockMember.bind(undefined, recorder, 'getter') as Mocks['getter'],
    setter: mockMember.bind(undefined, recorder, 'setter') as Mocks['setter'],
    object: (type) => mockObject(recorder, type) as Mocked<never>,
    get calls() {
      return recorder.calls();
    },
    get timers() {
      refuseWhenConcurrent(context, 'mock.timers');
      return (timers ??= fakeTimers(recorder.tracker.timers, ledger));
    },
  };
}

function nameOf(args: readonly unknown[]): string {
  return args.find((arg): arg is AnyFunction => typeof arg === 'function' && arg.name !== '')?.name ?? 'fn';
}
