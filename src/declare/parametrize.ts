import { FUNCTION, isName, type Expectation } from '../model/checks';
import { show } from '../model/errors';
import type { IfStrict } from '../model/fixture-types';
import type { Ref } from '../model/ref';
import { isScope, SCOPES } from '../model/scope';
import type { ParametrizeOptions } from '../model/settings';
import type { Annotation, Values } from './annotation';
import { check, checkOptions, fault, IDS, NAMES, VALUES, type Fault } from './checks';
import { called } from './decorator';
import type { Checked, CheckedIfStrict, Decorator, ObjectRow, TupleRow, Unwrapped } from './decorator-types';
import type { Param } from './param';

interface Direct extends ParametrizeOptions {
  readonly indirect?: false;
}

interface Indirect extends ParametrizeOptions {
  readonly indirect: boolean | readonly string[];
}

type Rows<Row> = Values<Row | Param<Row>>;

interface Parametrize {
  <const Name extends string, const Given extends Values>(
    names: Name | readonly Name[],
    values: Given,
    options: Indirect,
  ): CheckedIfStrict<{ names: Name; values: ItemOf<Given> }>;
  <const Given extends Rows<object>>(
    rows: Given,
    options: Indirect,
  ): CheckedIfStrict<{ names: keyof Unwrapped<ItemOf<Given>>; values: ItemOf<Given> }>;
  <const Name extends string, const Given extends Values>(
    name: Name,
    values: Given,
    options?: Direct,
  ): Checked<{ rows: Record<Name, Unwrapped<ItemOf<Given>>> }>;
  <const Names extends readonly string[], const Given extends Rows<readonly unknown[]>>(
    names: Names,
    rows: Given,
    options?: Direct,
  ): Checked<{ rows: TupleRow<Names, Unwrapped<ItemOf<Given>>> }>;
  <const Given extends Rows<object>>(
    rows: Given,
    options?: Direct,
  ): Checked<{ rows: ObjectRow<Exclude<Unwrapped<ItemOf<Given>>, Ref>> }>;
}

type Where = IfStrict<StrictWhere, <Params = AnyParams>(keep: (params: Params) => unknown) => Decorator>;

/** The compiler infers `Target` and `Descriptor` from the method that the decorator stands on, in either mode. */
type StrictWhere = <Params = never, Target = unknown, Descriptor = unknown>(
  keep: (params: [Params] extends [never] ? NoInfer<ParamsOf<Target, Descriptor>> : Params) => unknown,
) => (target: Target, context?: unknown, descriptor?: Descriptor) => void;

type ParamsOf<Target, Descriptor> = Descriptor extends { value?: infer Method } ? KeysOf<Method> : KeysOf<Target>;

/** A fixture's param has another type than its value, so only the names are known. */
type KeysOf<Method> = Method extends (first: infer First, ...rest: never[]) => unknown
  ? { [Name in keyof NonNullable<First>]: AnyParams[string] }
  : AnyParams;

// oxlint-disable-next-line typescript/no-explicit-any -- the params come from several decorators and fixtures
type AnyParams = Record<string, any>;

type ItemOf<Given> = Given extends Values<infer Item> ? Item : never;

const NAME_OR_NAMES: Expectation = [
  (value) => isName(value) || (NAMES[0](value) && (value as string[]).length > 0),
  'a name, or a list of names',
];
const INDIRECT: Expectation = [(value) => typeof value === 'boolean' || NAMES[0](value), 'true, or a list of names'];
const SCOPE_NAME: Expectation = [isScope, `one of ${SCOPES.join(', ')}`];

function checkScope({ scope, indirect }: ParametrizeOptions): Fault | undefined {
  if (!scope || indirect !== true) return undefined;
  return fault('@parametrize has a scope for values that are indirect.', 'Give that scope to the fixture.');
}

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
    checkOptions('@parametrize', options, { ids: IDS, indirect: INDIRECT, scope: SCOPE_NAME }) ??
    checkScope(options as ParametrizeOptions) ??
    ({ ...(options as ParametrizeOptions), kind: 'parametrize', names, values } as Annotation)
  );
}

/**
 * Runs a test once for each value. Also takes `(['a', 'b'], rows)` and `([{ a, b }, …])`. Stacked, they multiply.
 *
 * @example
 * @test @parametrize('size', [1, 10, 100])
 * sorts({ size }: Fixtures<Sorting, { size: number }>) {}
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
) as Where;
