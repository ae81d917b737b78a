import type { TestContext } from 'node:test';
import type { Location } from '../../model/location';
import { caller } from '../../model/stack';
import type { AnyFunction } from '../../model/values';
import { callFromPlacesOf, callHere } from './locations';

/** The subtests of one test. node:test neither throws when one fails, nor says when the last has ended. */
export class Subtests {
  readonly #ends: Promise<void>[] = [];
  #failure: Error | undefined;

  /** Stands in for `t.test`, which is `start`. */
  start(start: AnyFunction, args: readonly unknown[]): Promise<void> {
    const at = caller();
    let context: (TestContext & { passed?: boolean }) | undefined;
    let isTodo = args.some((arg) => (arg as { todo?: unknown } | undefined)?.todo);
    // A proxy keeps the name and the number of parameters, which node:test reads.
    const apply = (body: AnyFunction, self: unknown, given: [TestContext]): unknown => {
      [context] = given;
      const todo = context.todo.bind(context);
      context.todo = (reason) => {
        isTodo = true;
        todo(reason);
      };
      return Reflect.apply(body, self, given);
    };
    const watched = args.map((arg) => (typeof arg === 'function' ? new Proxy(arg as AnyFunction, { apply }) : arg));
    const place = { locate: (): Location => at! };
    const end = Promise.resolve((at ? callFromPlacesOf([place]) : callHere)(place, start, ...watched)).then(() => {
      if (context?.passed === false && !isTodo) this.#failure ??= new Error(`The subtest "${context.name}" failed.`);
    });
    this.#ends.push(end);
    return end;
  }

  /** Waits for all of them, and rejects if one has failed. */
  async ended(): Promise<void> {
    for (const end of this.#ends) await end;
    if (this.#failure) throw this.#failure;
  }
}
