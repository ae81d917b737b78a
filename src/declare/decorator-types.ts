import type { Class } from '../model/values';
import type { Param, Ref } from './param';

/** Stands on a method of a class that is a `This`, under legacy or standard decorators. */
export interface OnMethod<This = unknown> {
  (target: This & object, key: string, descriptor: PropertyDescriptor): void;
  <Self extends This>(method: (this: Self, ...args: never[]) => unknown, context: MethodContext<Self>): void;
}

/** Stands on a class whose instances are a `This`, under legacy or standard decorators. */
export interface OnClass<This = unknown> {
  (target: Class<This>, context?: { readonly kind: 'class' }): void;
}

export type OnEither<This = unknown> = OnMethod<This> & OnClass<This>;

interface MethodContext<Self> {
  readonly kind: 'method';
  readonly static: false;
  readonly private: false;
  readonly access: { get(object: Self): unknown };
}

/** As `OnEither`, and the method's first parameter must accept what `Given` holds. */
export interface Giving<Given> extends OnClass {
  <Method>(target: object, key: string, descriptor: { value?: Method } & NoInfer<Accepts<Method, Given>>): void;
  <Method>(method: Method & NoInfer<Accepts<Method, Given>>, context: { readonly kind: 'method' }): void;
}

type Accepts<Method, Given> = Method extends (first: infer First, ...rest: never[]) => unknown
  ? [Misfits<NonNullable<First>, Given>] extends [never]
    ? unknown
    : { 'the values do not fit the type of': Misfits<NonNullable<First>, Given> }
  : unknown;

type Misfits<First, Given> = Given extends unknown
  ? { [Name in keyof Given & keyof First]: [Given[Name]] extends [Frozen<First[Name]>] ? never : Name }[keyof Given &
      keyof First]
  : never;

/** Values are inferred as constants, to keep their literals, so they are compared with a read-only view. */
type Frozen<T> =
  | T
  | (T extends (...args: never[]) => unknown
      ? never
      : T extends object
        ? { readonly [Key in keyof T]: Frozen<T[Key]> }
        : never);

/** What a listed value gives the test: `param()` is unwrapped, and a `ref()` may be anything. */
export type Unwrapped<Value> = Exclude<Value extends Param<infer Inner> ? Inner : Value, Ref>;

export type ObjectRow<Row> = Row extends unknown ? { [Name in keyof Row]: Unwrapped<Row[Name]> } : never;

export type TupleRow<Names extends readonly string[], Row> = Row extends readonly unknown[]
  ? { [At in keyof Names & `${number}` as Names[At] & string]: At extends keyof Row ? Unwrapped<Row[At]> : undefined }
  : never;
