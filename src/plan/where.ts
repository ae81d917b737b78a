import { callUser } from '../collect/faults';
import { isTrue } from '../collect/marks';
import { paramsOf } from '../model/case';
import { didYouMean } from '../model/closest';
import { show, UsageError } from '../model/errors';
import type { Binding, Table, Test } from '../model/suite';
import { entryOf } from '../model/values';

/** What `await`, `JSON.stringify` and the like look for on any object. */
const isProbe = (name: string): boolean => name in Object.prototype || name === 'then' || name === 'toJSON';

/**
 * Applies `@where` to the tests of one suite. A misspelt name reads as `undefined` and would drop cases in silence, so
 * it notes what the filters read in vain. That can be judged only when all tests are expanded: a `ref()` brings params
 * to some cases only, and a class's filter may read a param that only some of its tests have.
 */
export class Filters {
  readonly #params = new Map<Test, Set<string>>();
  readonly #ofSuite = new Set<string>();
  /** For each name, whether only the class's filters read it. */
  readonly #missed = new Map<Test, Map<string, boolean>>();
  #isComplete = true;

  addParams(test: Test, tables: readonly Table[]): void {
    for (const { names, rows } of tables) {
      // A test without values is not resolved, so it may have params that we never learn of.
      if (!rows.length) this.#isComplete = false;
      for (const name of names) {
        this.#ofSuite.add(name);
        if (test.filters.length) entryOf(this.#params, test, () => new Set()).add(name);
      }
    }
  }

  keep(test: Test, bindings: readonly Binding[]): boolean {
    return test.filters.every(({ keep, onClass }) => {
      const params = paramsOf(bindings);
      const get = (_: object, name: string | symbol): unknown => {
        if (typeof name === 'string' && !(name in params) && !isProbe(name)) {
          const missed = entryOf(this.#missed, test, () => new Map());
          missed.set(name, onClass && (missed.get(name) ?? true));
        }
        return Reflect.get(params, name);
      };
      const source = (): string => `its @where, given ${show(params)}`;
      return isTrue(callUser(() => keep(new Proxy<typeof params>(params, { get })), source));
    });
  }

  faultOf(test: Test): UsageError | undefined {
    for (const [name, onClass] of this.#missed.get(test) ?? []) {
      const known = onClass ? this.#ofSuite : (this.#params.get(test) ?? new Set());
      if (known.has(name) || (onClass && !this.#isComplete)) continue;
      const whose = onClass ? `any test of ${test.suite.class.name}` : 'that test';
      const listed = known.size ? `The params are ${[...known].join(', ')}.` : 'Add a @parametrize for it.';
      return new UsageError(`The @where of ${test.title} reads "${name}", which is not a param of ${whose}.`, {
        at: (onClass ? test.suite : test).locate(),
        remedy: didYouMean(name, known, listed),
      });
    }
    return undefined;
  }
}
