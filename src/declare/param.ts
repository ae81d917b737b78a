import { listOf, STRING, type Expectation } from '../model/checks';
import type { FixtureValue, IfStrict, InstanceOf, VisibleName } from '../model/fixture-types';
import { Ref } from '../model/ref';
import type { Class } from '../model/values';
import type { Annotation } from './annotation';
import { check, checkOptions, NAME, type Fault } from './checks';
import { annotationOf, refuse } from './decorator';
import type { OnMethod } from './decorator-types';

/** What `param()` returns. */
export class Param<Value = unknown> {
  declare protected readonly brand: never;
  constructor(
    readonly value: Value,
    readonly id: string | undefined,
    /** @internal */
    readonly marks: readonly Annotation[],
  ) {}
}

const CASE_MARKS = ['skip', 'todo', 'only', 'xfail', 'mark', 'timeout', 'retry', 'order', 'lock', 'fault'];
const isCaseMark = (mark: unknown): boolean => CASE_MARKS.includes(annotationOf(mark)?.kind ?? '');
const MARKS: Expectation = [listOf(isCaseMark), "a list of marks, such as [skip('why')]"];

function refuseFault(fault: Fault | undefined): void {
  if (fault) refuse(fault.problem, fault.remedy);
}

/**
 * Gives one value of `@parametrize` or of a fixture's `params` an id or marks of its own.
 *
 * @example
 * @test @parametrize('n', [1, param(0, { id: 'zero', marks: [xfail('divides by it')] })])
 * divides({ n }: { n: number }) {}
 */
export function param<const Value>(
  value: Value,
  options: { readonly id?: string | undefined; readonly marks?: readonly OnMethod[] | undefined } = {},
): Param<Value> {
  refuseFault(checkOptions('param()', options, { id: STRING, marks: MARKS }));
  const marks = options.marks?.map((mark) => annotationOf(mark)!) ?? [];
  refuseFault(marks.find((mark) => mark.kind === 'fault'));
  return new Param(value, options.id, marks);
}

/** Of `(name)` or `(Class, name)`, where the class only supplies types. `names.map(ref)` passes an index second. */
export function fixtureNameIn(first: unknown, second: unknown): unknown {
  return typeof first === 'function' && second !== undefined ? second : first;
}

/**
 * Uses a fixture as a value of `@parametrize` or of `params`, with its name and type checked against a class.
 *
 * @example
 * @test @parametrize('user', [ref(Users, 'admin'), ref(Users, 'guest')])
 * signsIn({ user }: { user: User }) {}
 */
export function ref<Owner extends Class, Name extends VisibleName<InstanceOf<Owner>>>(
  owner: Owner,
  fixture: Name,
): Ref<FixtureValue<InstanceOf<Owner>, Name>>;
/**
 * Uses a fixture as a value of `@parametrize` or of `params`, or inside a plain object or array that is one. It is set
 * up only for that case.
 *
 * @example
 * @test @parametrize('user', [ref('admin'), ref('guest')])
 * signsIn({ user }: { user: User }) {}
 */
// oxlint-disable-next-line typescript/no-explicit-any -- as in Ref
export function ref<Name extends string>(fixture: Name): Ref<any, IfStrict<NoInfer<Name>, string>>;
export function ref(first: unknown, second?: unknown): Ref {
  const fixture = fixtureNameIn(first, second);
  refuseFault(check('The argument of ref()', fixture, NAME));
  return new Ref(fixture as string);
}
