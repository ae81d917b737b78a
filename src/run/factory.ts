import { UsageError } from '../model/errors';
import { identityOf } from '../model/identity';
import { toJson } from '../platform/json';
import { NativePromise, whenSettled } from '../platform/promises';
import type { CleanUp, Instance } from './instance';
import { isGenerator, takeYielded } from './yielding';

type Make = (...args: unknown[]) => unknown;

/** `request.factory`: each product's teardown is a clean-up of the instance. */
export function factoryOf(make: Make, cache: boolean, instance: Instance, register: (cleanUp: CleanUp) => void): Make {
  const { definition } = instance;
  const products = new Map<string, unknown>();
  if (cache) register({ call: () => products.clear() });

  function produce(args: unknown[], forget: () => unknown): unknown {
    const result = make(...args);
    if (!isGenerator(result)) return result instanceof NativePromise ? tracked(result, forget) : result;
    const take = (first: unknown): unknown => takeYielded(result, first, register, 'A factory of', definition);
    const first = result.next();
    return Symbol.asyncIterator in result ? tracked(whenSettled(first, take), forget) : take(first);
  }

  /** Lets the teardown wait for a product that the test did not, and keeps a failure out of the cache. */
  function tracked(product: Promise<unknown>, forget: () => unknown): Promise<unknown> {
    const inFlight = (instance.inFlight ??= new Set());
    const made: Promise<unknown> = whenSettled<unknown>(
      product,
      () => inFlight.delete(made),
      () => inFlight.delete(made) && forget(),
    );
    inFlight.add(made);
    // A promise of its own, so that a failure which the caller ignores is still an unhandled rejection.
    return whenSettled(product);
  }

  return (...args) => {
    if (instance.state === 'down') {
      throw new UsageError(`A factory of "${definition.name}" was called after that fixture's teardown.`, {
        at: definition.locate?.(),
        remedy: 'Ask for the fixture in each test that calls it, or give it a wider scope.',
      });
    }
    if (!cache) return produce(args, () => {});
    const key = toJson(args.map(identityOf));
    const forget = (): unknown => products.delete(key);
    if (!products.has(key)) products.set(key, produce(args, forget));
    return products.get(key);
  };
}
