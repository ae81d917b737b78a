import { FUNCTION, isName, type Expectation } from '../model/checks';
import { show } from '../model/errors';
import type { Ids, ParametrizeOptions } from '../model/settings';
import type { Annotation, Values } from './annotation';
import { check, checkOptions, fault, IDS, NAMES, VALUES, type Fault } from './checks';
import { called } from './decorator';
import type { Giving, Unwrapped, ObjectRow, OnEither, TupleRow } from './decorator-types';
import type { Param } from './param';

interface Direct {
  readonly ids?: Ids;
  readonly indirect?: false;
}

interface Indirect extends ParametrizeOptions {
  readonly indirect: boolean | readonly string[];
}

type Rows<Row> = Values<Row | Param<Row>>;

interface Parametrize {
  (names: string | readonly string[], values: Values, options: Indirect): OnEither;
  (rows: Rows<object>, options: Indirect): OnEither;
  <const Name extends string, const Given extends Values>(
    name: Name,
    values: Given,
    options?: Direct,
  ): Giving<Record<Name, Unwrapped<ItemOf<Given>>>>;
  <const Names extends readonly string[], const Given extends Rows<readonly unknown[]>>(
    names: Names,
    rows: Given,
    options?: Direct,
  ): Giving<TupleRow<Names, Unwrapped<ItemOf<Given>>>>;
  <const Given extends Rows<object>>(rows: Given, options?: Direct): Giving<ObjectRow<Unwrapped<ItemOf<Given>>>>;
}

type ItemOf<Given> = Given extends Values<infer Item> ? Item : never;

const NAME_OR_NAMES: Expectation = [
  (value) => isName(value) || (NAMES[0](value) && (value as string[]).length > 0),
  'a name, or a list of names',
];
const INDIRECT: Expectation = [(value) => typeof value === 'boolean' || NAMES[0](value), 'true, or a list of names'];

function checkNames(names: readonly string[]): Fault | undefined {
  const joined = names.find((name) => name.includes(','));
  if (joined)
    return fault(
      `@parametrize has "${joined}" for one name.`,
      `Give it a list: ${show(joined.trim().split(/\s*,\s*/))}.`,
    );
  const twice = names.find((name, index) => names.indexOf(name) < index);
  return twice === undefined
    ? undefined
    : fault(`@parametrize lists "${twice}" twice.`, 'Name each value of a row once.');
}

/** What a call with the arguments of `@parametrize` says. */
export function parametrization(...args: unknown[]): Annotation {
  const [first, second] = args;
  const named = typeof first === 'string' || VALUES[0](second) || (Array.isArray(first) && isName(first[0]));
  const [names, values, options = {}, extra] = named ? args : [undefined, ...args];
  if (extra !== undefined)
    return fault(`@parametrize has an argument too many: ${show(extra)}.`, 'Give the rows as one list.');
  return (
    (named ? check('The first argument of @parametrize', names, NAME_OR_NAMES) : undefined) ??
    (named ? checkNames([names as string | string[]].flat()) : undefined) ??
    check('The list of values of @parametrize', values, VALUES) ??
    checkOptions('@parametrize', options, { ids: IDS, indirect: INDIRECT }) ??
    ({ ...(options as ParametrizeOptions), kind: 'parametrize', names, values } as Annotation)
  );
}

/**
 * Runs a test once for each value. Also takes `(['a', 'b'], rows)` and `([{ a, b }, …])`. Stacked, they multiply.
 *
 * @example
 * @test @parametrize('size', [1, 10, 100])
 * sorts({ size }: Fixtures<Sorting> & { size: number }) {}
 */
export const parametrize = called('parametrize', parametrization) as Parametrize;

/**
 * Keeps only the combinations of params for which the function is true. The others are not reported at all.
 *
 * @example
 * @test @parametrize('a', [1, 2]) @parametrize('b', [1, 2]) @where(({ a, b }) => a !== b)
 * differ({ a, b }: { a: number; b: number }) {}
 */
export const where = called(
  'where',
  (keep: () => unknown) => check('The argument of @where', keep, FUNCTION) ?? { kind: 'where', keep },
  // oxlint-disable-next-line typescript/no-explicit-any -- the params come from several decorators and fixtures
) as <Params = Record<string, any>>(keep: (params: Params) => unknown) => OnEither;
