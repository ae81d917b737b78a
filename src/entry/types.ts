import type { BuiltinValues } from '../builtins';
import type { Fixtures } from '../model/fixture-types';
import type { Request } from '../model/request';

export type { Fixtures };

declare module '../model/fixture-types' {
  interface Provided extends BuiltinValues {}
}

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
