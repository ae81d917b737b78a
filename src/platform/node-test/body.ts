// A test's time limit covers its function and none of its hooks, and node:test has no event for either end of that.
import { whenSettled } from '../promises';
import type { NodeTest } from './root';

/** Calls `began` as the function of `test` is called. `ended` follows, maybe twice, when it is done or given up. */
export function watchBody(test: NodeTest, began: () => void, ended: () => void): void {
  test.abortController.signal.addEventListener('abort', ended);
  // A proxy keeps `length`, by which node:test knows a function that takes a callback.
  test.fn = new Proxy(test.fn, {
    apply(body, self, [context, done]: [unknown, ((error?: unknown) => void)?]) {
      began();
      let result: unknown;
      try {
        if (done) return Reflect.apply(body, self, [context, (error: unknown) => (ended(), done(error))]);
        result = Reflect.apply(body, self, [context]);
      } catch (error) {
        ended();
        throw error;
      }
      void whenSettled(result, ended, ended);
      return result;
    },
  });
}
