import type { IfStrict, VisibleName } from '../model/fixture-types';
import type { Ref } from '../model/ref';
import type { Class } from '../model/values';
import type { Param } from './param';

/** Stands on a method, under standard or legacy decorators. */
export interface OnMethod {
  <Self>(method: (this: Self, ...args: never[]) => unknown, context: MethodContext<Self>): void;
  (target: object, key: string, descriptor: PropertyDescriptor): void;
}

/** Stands on a class, under standard or legacy decorators. */
export interface OnClass {
  (target: Class<unknown>, context?: ClassContext): void;
}

/**
 * Stands on a method or a class, under standard or legacy decorators.
 *
 * @example
 * export const everySize: Decorator = parametrize('size', [1, 10, 100]);
 */
export interface Decorator extends OnClass, OnMethod {}

interface ClassContext {
  readonly kind: 'class';
}

interface MethodContext<Self> {
  readonly kind: 'method';
  readonly static: false;
  readonly private: false;
  readonly access: { get(object: Self): unknown };
}

/**
 * A `Decorator` that holds what it was given against the class and the method that it stands on. TypeScript 7 shows
 * only the error of the last signature that has the right number of parameters, so a class and a standard method share
 * the first, and a legacy method has the last.
 */
export interface Checked<Given> {
  <Target extends Class<unknown> | ((...args: never[]) => unknown), Self = Prototype<Target>>(
    target: Target & NoInfer<FaultsOf<Given, Self, Target>>,
    context?: ClassContext | MethodContext<Self>,
  ): void;
  <Self, Method>(
    target: Self & NoInfer<FaultsOf<Given, Self, Method>>,
    key: string,
    descriptor: { value?: Method },
  ): void;
}

export type CheckedIfStrict<Given> = IfStrict<Checked<Given>, Decorator>;

// In a generic class the compiler puts off `T extends …`, and decides `{ of: T } extends { of: … }` at once.
type Prototype<Target> = { of: Target } extends { of: { prototype: infer Self } } ? Self : unknown;

/**
 * The type of a key, or `unknown` where there is none. `{}` makes the condition hold for any object, so that it is not
 * put off. With `null` too it would always hold, and be decided before the holder is known.
 */
type Field<Holder, Name extends PropertyKey> = string extends Name
  ? unknown
  : { of: Holder } extends { of: Record<Name, infer Value> | {} | undefined }
    ? Value
    : unknown;

/** Those of the names that are not among the keys. A name whose type is `string` may be anything. */
type Missing<Names, Keys extends PropertyKey> = Names extends string
  ? string extends Names
    ? never
    : { of: Record<Keys, 1> } extends { of: Record<Names, 1> }
      ? never
      : Names
  : never;

// Each is `unknown` when all is well, or else a type that no target has, and that spells out the fault in the error.
type Unfit<Names> = [Names] extends [never] ? unknown : { 'the values do not fit the type of': Names };
type NoTest<Names> = [Names] extends [never] ? unknown : { 'there is no test called': Names };
type NoFixture<Names> = [Names] extends [never] ? unknown : { 'there is no fixture called': Names };
type NoKey<Names> = [Names] extends [never] ? unknown : { 'the parameter has no key called': Names };

type FaultsOf<Given, Self, Method> = 0 extends 1 & Method
  ? unknown
  : Method extends (first: infer First, ...rest: never[]) => unknown
    ? OfClass<Given, Self> & OfParameter<Given, Self, First>
    : OfClass<Given, Self>;

type OfClass<Given, Self> = Given extends { tests: infer Names }
  ? NoTest<Missing<Names, keyof Self>>
  : IfStrict<NoFixture<Missing<FixturesNamed<Given>, VisibleName<Self>>>, unknown>;

type FixturesNamed<Given> = Given extends { fixtures: infer Names } ? Names : RefsIn<Given[keyof Given]>;

/** Values may hold themselves, so the search stops at a depth of five. */
type RefsIn<Value, Depth extends unknown[] = []> = Depth['length'] extends 5
  ? never
  : Value extends Ref<unknown, infer Name>
    ? Name
    : Value extends Param<infer Inner>
      ? RefsIn<Inner, Depth>
      : Value extends readonly (infer Item)[]
        ? RefsIn<Item, [...Depth, 1]>
        : Value extends Record<string, unknown>
          ? RefsIn<Value[keyof Value], [...Depth, 1]>
          : never;

type OfParameter<Given, Self, First> = Given extends { rows: infer Row }
  ? Unfit<Misfits<Row, First>> & IfStrict<Unasked<Row extends unknown ? keyof Row : never, Self, First>, unknown>
  : Given extends { param: infer Value }
    ? Unfit<IfFits<Value, Field<Field<First, 'request'>, 'param'>, never, 'request.param'>>
    : Given extends { names: infer Names }
      ? Unasked<Names, Self, First>
      : unknown;

type Unasked<Names, Self, First> = NoKey<Missing<Names, keyof (First & {}) | VisibleName<Self>>>;

type Misfits<Row, First> = Row extends unknown
  ? { [Name in keyof Row]-?: Misfit<Name, Row[Name], First> }[keyof Row]
  : never;

/** An optional key takes `undefined`, which with `exactOptionalPropertyTypes` is no part of its type. */
type Misfit<Name extends PropertyKey, Value, First> = IfFits<
  Value,
  Field<First, Name>,
  never,
  { of: First } extends { of: Record<Name, unknown> }
    ? IfKeyOf<First, Name>
    : IfFits<Value, Field<First, Name> | undefined, never, IfKeyOf<First, Name>>
>;

/** A parameter does not ask for what only some members of its union have, nor for what every object inherits. */
type IfKeyOf<First, Name> = [Missing<Name, keyof (First & {})>] extends [never] ? Name : never;

type IfFits<Value, Wanted, Yes, No> = { of: Value } extends { of: Accepted<Wanted> } ? Yes : No;

/**
 * Values are inferred as constants, to keep their literals, so they are compared with a read-only view. A bare `ref()`
 * holds `any`, which fits every type but `never`.
 */
type Accepted<T> =
  | T
  | Ref<T>
  | ([T] extends [never] ? Ref : never)
  | (T extends (...args: never[]) => unknown
      ? never
      : T extends object
        ? { readonly [Key in keyof T]: Accepted<T[Key]> }
        : never);

/** A listed value without its `param()`. */
export type Unwrapped<Value> = Value extends Param<infer Inner> ? Inner : Value;

export type ObjectRow<Row> = Row extends unknown ? { [Name in keyof Row]: Unwrapped<Row[Name]> } : never;

export type TupleRow<Names extends readonly string[], Row> = Row extends readonly unknown[]
  ? { [At in keyof Names & `${number}` as Names[At] & string]: At extends keyof Row ? Unwrapped<Row[At]> : undefined }
  : never;
