import type { Mock } from 'node:test';
import type { AnyFunction } from '../../model/values';
import { newTracker } from '../../platform/node-test/mocks';
import type { Patches } from '../patching/layers';

/** One entry of `mock.calls`. */
export interface MockCall {
  /** The key of a mocked member, or the name of the function given to `mock.fn`. */
  readonly name: string;
  readonly arguments: readonly unknown[];
}

/** Makes node:test's mock functions, and lists their calls in one order. */
export class CallRecorder {
  readonly tracker = newTracker();
  #log: { readonly of: AnyFunction; readonly call: MockCall }[] = [];

  constructor(readonly patches: Patches) {
    patches.add(() => () => this.tracker.reset());
  }

  calls(): MockCall[] {
    return this.#log.map(({ call }) => call);
  }

  /** `args` are those of node:test's `mock.fn`. */
  fn(name: string, args: readonly unknown[]): Mock<AnyFunction> {
    this.patches.assertOpen();
    const mock = Reflect.apply(this.tracker.fn, this.tracker, args) as Mock<AnyFunction>;
    const resetOwnCalls = mock.mock.resetCalls.bind(mock.mock);
    mock.mock.resetCalls = () => {
      resetOwnCalls();
      this.#log = this.#log.filter((entry) => entry.of !== mock);
    };
    // node:test lists a call when it returns, which would put a callee before its caller.
    const logged = (given: unknown[]): unknown[] => {
      this.#log[this.#log.length] = { of: mock, call: { name, arguments: given } };
      return given;
    };
    return new Proxy(mock, {
      apply: (target, self, given) => apply(target, self, logged(given)),
      construct: (target, given, newTarget) => construct(target, logged(given), newTarget),
    });
  }
}

// A test may mock these too.
export const { apply, construct } = Reflect;
