import type { Class } from '../model/values';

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

type UsedBy<T> = typeof USED extends keyof T ? NonNullable<T[typeof USED]> : [];

type InstanceOf<Used> = Used extends Class<infer Instance> ? Instance : never;

// Asking for `Function` leaves return types alone. They may be inferred from these very names.
// oxlint-disable-next-line typescript/no-unsafe-function-type
type Method = Function;

type MethodNames<T> = { [Name in keyof T & string]: T[Name] extends Method ? Name : never }[keyof T & string];

/** The names that a `T` declares, inherits or uses. */
export type NamesIn<T> = T extends unknown ? MethodNames<T> | NamesInAny<UsedBy<T>> : never;

type NamesInAny<Used> = Used extends readonly [infer First, ...infer Rest]
  ? NamesIn<InstanceOf<First>> | NamesInAny<Rest>
  : never;

/**
 * The value of the nearest fixture called `Name`, or else `Outer`. It looks at that one member, so that it also
 * resolves inside a generic class, where it cannot be known of every member whether it is a method.
 */
export type ValueIn<T, Name, Outer> = Name extends keyof T
  ? T[Name] extends Method
    ? ValueOf<T[Name]>
    : ValueInLast<UsedBy<T>, Name, Outer>
  : ValueInLast<UsedBy<T>, Name, Outer>;

type ValueInLast<Used, Name, Outer> = Used extends readonly [...infer Rest, infer Last]
  ? ValueIn<InstanceOf<Last>, Name, ValueInLast<Rest, Name, Outer>>
  : Outer;

type ValueOf<Member> = Member extends (...args: never[]) => infer Result
  ? 0 extends 1 & Result
    ? Result
    : Result extends AsyncGenerator<infer Value, unknown, never> | Generator<infer Value, unknown, never>
      ? Value
      : Awaited<Result>
  : never;
