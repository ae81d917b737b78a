// What the compiler can tell of a class's fixtures. Types only.
import type { Request } from './request';
import type { Register } from './settings';
import type { Class } from './values';

declare const USED: unique symbol;

/**
 * An instance of what `uses()` returns. It carries the used classes for `Fixtures`, and has no members.
 *
 * @example
 * const Base: new () => Uses<[typeof Backend]> = uses(Backend);
 */
export interface Uses<Classes extends readonly Class[]> {
  readonly [USED]?: Classes;
}

/** What every class can ask for. entry/types.ts adds the built-ins, which this folder cannot import. */
export interface Provided {
  /** The life of the fixture or test that asks: its param, its clean-ups and its late requests. */
  request: Request;
}

/**
 * All that a test or a fixture of the class `T` can ask for, each name with the type that it yields or returns.
 * `Params` adds parametrized names, which replace any fixtures of those names.
 *
 * @example
 * @test places({ store, tmpPath }: Fixtures<Orders>) {}
 * @test @parametrize('n', [1, 2]) doubles({ n }: Fixtures<Orders, { n: number }>) {}
 */
export type Fixtures<T, Params = {}> = Linked<
  T,
  Params,
  VisibleName<T> | keyof Params,
  Declarations<T, keyof Params> & Params & Record<VisibleName<T>, unknown>
>;

/**
 * An editor links each key to the member of `Source` that has its name, but only when the keys are a type parameter
 * that extends `keyof Source`. That link is what go-to-definition, hover and rename follow.
 */
type Linked<T, Params, Names extends keyof Source, Source> = {
  readonly [Name in Names]: Name extends keyof Params
    ? Params[Name]
    : Name extends 'request'
      ? IfStrict<Request & { get: GetByName<T, Params> }, Request>
      : FixtureValue<T, Name>;
};

export type IfStrict<Strict, Loose> = Register extends { strict: true } ? Strict : Loose;

type Registered = Register extends { fixtures: infer Everywhere } ? Everywhere : unknown;

export type InstanceOf<Owner> = Owner extends Class<infer Instance> ? Instance : never;

type UsedBy<T> = typeof USED extends keyof T ? NonNullable<T[typeof USED]> : [];

// Asking for `Function` leaves return types alone. They may be inferred from these very names.
// oxlint-disable-next-line typescript/no-unsafe-function-type
type Method = Function;

type MethodNames<T> = { [Name in keyof T & string]: T[Name] extends Method ? Name : never }[keyof T & string];

/** The names that a `T` declares, inherits or uses. */
type NamesIn<T> = T extends unknown ? MethodNames<T> | NamesInAny<UsedBy<T>> : never;

type NamesInAny<Used> = Used extends readonly [infer First, ...infer Rest]
  ? NamesIn<InstanceOf<First>> | NamesInAny<Rest>
  : never;

/** Any name that a test of a `T` can ask for. */
export type VisibleName<T> = NamesIn<T> | NamesIn<Registered> | keyof Provided;

/** The member that each name means. Only the nearest is kept, or a rename would change its namesakes too. */
type Declarations<T, Hidden> = DeclaredIn<T, Hidden> &
  DeclaredIn<Registered, Hidden | keyof T | NamesInAny<UsedBy<T>>> &
  Pick<Provided, Exclude<keyof Provided, Hidden | keyof T | NamesInAny<UsedBy<T>> | NamesIn<Registered>>>;

// `keyof T` hides outer names because it is known in a generic class too, which `MethodNames<T>` is not.
type DeclaredIn<T, Hidden> = Pick<T, Exclude<MethodNames<T>, Hidden>> & DeclaredInLast<UsedBy<T>, Hidden | keyof T>;

type DeclaredInLast<Used, Hidden> = Used extends readonly [...infer Rest, infer Last]
  ? DeclaredIn<InstanceOf<Last>, Hidden> & DeclaredInLast<Rest, Hidden | NamesIn<InstanceOf<Last>>>
  : unknown;

/** What a test of a `T` is given for `Name`. */
export type FixtureValue<T, Name> = ValueIn<T, Name, ValueIn<Registered, Name, Provided[Name & keyof Provided]>>;

/**
 * The value of the nearest fixture called `Name`, or else `Outer`. It looks at that one member, so that it also
 * resolves inside a generic class, where it cannot be known of every member whether it is a method.
 */
type ValueIn<T, Name, Outer> = Name extends keyof T
  ? T[Name] extends Method
    ? ValueOf<T[Name], Name extends keyof Provided ? Provided[Name] : never>
    : ValueInLast<UsedBy<T>, Name, Outer>
  : ValueInLast<UsedBy<T>, Name, Outer>;

type ValueInLast<Used, Name, Outer> = Used extends readonly [...infer Rest, infer Last]
  ? ValueIn<InstanceOf<Last>, Name, ValueInLast<Rest, Name, Outer>>
  : Outer;

type ValueOf<Member, Builtin> = Member extends (...args: never[]) => infer Result
  ? 0 extends 1 & Result
    ? Result
    : [Builtin] extends [never]
      ? Yielded<Result>
      : Result extends void | Promise<void>
        ? OrBuiltin<Yielded<Result>, Builtin>
        : Yielded<Result>
  : never;

type Yielded<Result> = Result extends
  | AsyncGenerator<infer Value, unknown, never>
  | Generator<infer Value, unknown, never>
  ? Value
  : Awaited<Result>;

/** A method that returns nothing may be a test, which hides no built-in, or a fixture that turns that one off. */
type OrBuiltin<Value, Builtin> = void extends Value ? (Builtin extends object ? Builtin & void : Builtin) : Value;

/**
 * `request.get`, as a fixture sees it whose class is not known. `names.map(request.get)` goes by the last form.
 *
 * @example
 * const signIn = async (get: GetFixture) => (await get(Backend, 'server')).signIn('ann');
 */
export interface GetFixture extends GetByClass, IfStrict<GetUnchecked & GetByName<unknown, {}>, GetAny> {}

/** The `get` of the config's `setup`. `Register` types its names. */
// oxlint-disable-next-line typescript/no-explicit-any -- as with options, anything goes until the user registers types
export interface GetInSetup extends GetByClass, GetByName<unknown, {}>, IfStrict<GetUnchecked, GetAny<any>> {}

interface GetByClass {
  <Owner extends Class, Name extends VisibleName<InstanceOf<Owner>>>(
    owner: Owner,
    name: Name,
  ): Promise<FixtureValue<InstanceOf<Owner>, Name>>;
}

interface GetAny<Default = unknown> {
  <Value = Default>(name: string): Promise<Value>;
}

/** The ways around `strict`: state the type, or pass a name whose type is `string`. */
interface GetUnchecked {
  <Value = never>(name: [Value] extends [never] ? never : string): Promise<NoInfer<Value>>;
  <Name extends string>(name: string extends Name ? Name : never): Promise<unknown>;
}

interface GetByName<T, Params> {
  <Name extends VisibleName<T> | keyof Params>(
    name: Name,
  ): Promise<Name extends keyof Params ? Params[Name] : FixtureValue<T, Name>>;
}
