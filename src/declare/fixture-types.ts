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
type MethodNames<T> = { [Name in keyof T & string]: T[Name] extends Function ? Name : never }[keyof T & string];

/** The names that a `T` declares, inherits or uses. */
export type NamesIn<T> = T extends unknown ? MethodNames<T> | NamesInAny<UsedBy<T>> : never;

type NamesInAny<Used> = Used extends readonly [infer First, ...infer Rest]
  ? NamesIn<InstanceOf<First>> | NamesInAny<Rest>
  : never;

/** The value of the nearest fixture called `Name`. */
export type ValueIn<T, Name> = Name extends MethodNames<T> ? ValueOf<T[Name]> : ValueInLast<UsedBy<T>, Name>;

type ValueInLast<Used, Name> = Used extends readonly [...infer Rest, infer Last]
  ? Name extends NamesIn<InstanceOf<Last>>
    ? ValueIn<InstanceOf<Last>, Name>
    : ValueInLast<Rest, Name>
  : never;

type ValueOf<Method> = Method extends (...args: never[]) => infer Result
  ? 0 extends 1 & Result
    ? Result
    : Result extends AsyncGenerator<infer Value, unknown, never> | Generator<infer Value, unknown, never>
      ? Value
      : Awaited<Result>
  : never;
