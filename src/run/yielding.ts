import { types } from 'node:util';
import { UsageError } from '../model/errors';
import type { Definition } from '../model/suite';
import type { CleanUp } from './instance';

type AnyGenerator = Generator<unknown> | AsyncGenerator<unknown>;

/** By the value, not by the function: a wrapped generator function looks like any other. */
export function isGenerator(result: unknown): result is AnyGenerator {
  return types.isGeneratorObject(result);
}

/**
 * Takes the first step of a generator: gives the yielded value, and registers the code after the `yield` as a
 * clean-up. `what` is "The fixture" or "A factory of".
 */
export function takeYielded(
  generator: AnyGenerator,
  first: unknown,
  register: (cleanUp: CleanUp) => void,
  what: string,
  { name, locate }: Definition,
): unknown {
  const misuse = (problem: string, remedy: string): UsageError =>
    new UsageError(`${what} "${name}" ${problem}`, { at: locate?.(), remedy });
  const { done, value } = first as IteratorResult<unknown>;
  if (done) throw misuse('ended without a yield.', 'Yield its value once, or drop the * and return the value.');
  register({
    call: () => generator.next(),
    accept(second) {
      if ((second as IteratorResult<unknown>).done) return;
      // Its `finally` blocks and `using` declarations still get their turn.
      register({ call: () => generator.return(undefined) });
      throw misuse('has a second yield.', 'Yield once. For several values, give the fixture params.');
    },
  });
  return value;
}

/** The clean-up for anything that `using` or `await using` would take. */
export function disposalOf(resource: unknown): CleanUp | undefined {
  const disposable = resource as Partial<Disposable & AsyncDisposable> | null | undefined;
  const dispose = disposable?.[Symbol.asyncDispose] ?? disposable?.[Symbol.dispose];
  return dispose && { call: () => dispose.call(resource) };
}
