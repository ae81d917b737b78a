import { syncBuiltinESMExports } from 'node:module';
import type { Mock, TestContext } from 'node:test';
import type { BuiltinContext } from '../model/builtin';
import type { AnyFunction, Class } from '../model/values';
import { timerChangesOf } from '../platform/node-test/mocks';
import { mockInterface, mockMember, mockObject } from './mocking/members';
import { CallRecorder, type MockCall } from './mocking/recorder';
import { Patches, type Undo } from './patching/layers';
import { patchProperty } from './patching/property';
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
  /**
   * An instance whose methods are all mocks that return `undefined`. The constructor does not run.
   * For an interface, write `mock.object<Mailer>()`: each method is made when it is first read.
   */
  object<Instance extends object>(type?: Class<Instance>): Mocked<Instance>;
}

export function setUp(context: BuiltinContext): Mocks {
  const patches = new Patches('mock');
  const recorder = new CallRecorder(patches);
  let timers: Mocks['timers'] | undefined;
  context.request.addFinalizer(() => patches.close());
  return {
    fn: ((...args: unknown[]) => recorder.fn(nameOf(args), args)) as Mocks['fn'],
    method: mockMember.bind(undefined, recorder, 'method') as Mocks['method'],
    getter: mockMember.bind(undefined, recorder, 'getter') as Mocks['getter'],
    setter: mockMember.bind(undefined, recorder, 'setter') as Mocks['setter'],
    // A class that is `undefined`, as in an import cycle, is refused.
    object: (...args) => (args.length ? mockObject(recorder, args[0]!) : mockInterface(recorder)) as Mocked<never>,
    get calls() {
      return recorder.calls();
    },
    get timers() {
      refuseWhenConcurrent(context, 'mock.timers');
      return (timers ??= fakeTimers(recorder.tracker.timers, patches));
    },
  };
}

function nameOf(args: readonly unknown[]): string {
  return args.find((arg): arg is AnyFunction => typeof arg === 'function' && arg.name !== '')?.name ?? 'fn';
}

/**
 * node:test's fake timers, put in place as patches of ours. Left to itself, `reset` brings back whatever `enable`
 * found, which may be the fakes of another scope that has ended since.
 */
function fakeTimers(clock: Mocks['timers'], owner: Patches): Mocks['timers'] {
  const enable = clock.enable.bind(clock);
  const reset = clock.reset.bind(clock);
  let disable: Undo | undefined;

  function install(options: Parameters<Mocks['timers']['enable']>[0]): Undo {
    const patches = new Patches('mock.timers');
    for (const [target, key, descriptor] of timerChangesOf(() => enable(options)))
      patches.add(() => patchProperty(target, key, () => descriptor));
    return () => {
      timerChangesOf(reset);
      patches.close();
      // A patch of any node: module in the meantime has copied the fakes to the named imports too.
      syncBuiltinESMExports();
    };
  }
  clock.enable = (options) => void (disable = owner.add(() => install(options)));
  clock.reset = () => disable?.();
  return clock;
}
