import type { BuiltinValues } from '../builtins';
import type { NamesIn, ValueIn } from '../declare/fixture-types';
import type { Register } from '../model/settings';
import type { Request } from '../model/request';

type Provided = BuiltinValues & { request: Request };

type Registered = Register extends { fixtures: infer Everywhere } ? Everywhere : unknown;

/**
 * All that a test or a fixture of the class `T` can ask for, each name with the type that it yields or returns.
 *
 * @example
 * @test places({ store, tmpPath }: Fixtures<Orders>) {}
 * @test @parametrize('n', [1, 2]) doubles({ n }: Fixtures<Orders> & { n: number }) {}
 */
export type Fixtures<T> = {
  readonly [Name in NamesIn<T> | NamesIn<Registered> | keyof Provided]: ValueIn<
    T,
    Name,
    ValueIn<Registered, Name, Provided[Name & keyof Provided]>
  >;
};

/**
 * What an override receives: the fixtures of `T`, the class that it overrides one of.
 *
 * @example
 * @fixture port({ port }: Outer<Backend>) { return port + 1; }
 */
export type Outer<T> = Fixtures<T>;

/**
 * Types `request.param`.
 *
 * @example
 * @fixture({ params: ['memory', 'disk'] })
 * store({ request }: Fixtures<Backend> & WithParam<'memory' | 'disk'>) { return open(request.param); }
 */
export type WithParam<Param> = { readonly request: Request & { readonly param: Param } };
