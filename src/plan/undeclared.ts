// The fixtures that nobody declares: built-ins, and those that stand for a param.
import { withRefsFilled } from '../collect/refs';
import type { Builtin } from '../model/builtin';
import type { Locate } from '../model/location';
import type { Request } from '../model/request';
import { width, type Scope } from '../model/scope';
import { undeclaredFixture, type Binding, type Definition, type Test } from '../model/suite';
import { entryOf } from '../model/values';

const made = new WeakMap<Builtin, Map<Scope, Definition>>();

/** A built-in takes the scope of whoever asks, so it is one definition for each scope. */
export function definitionOfBuiltin(builtin: Builtin, askerScope: Scope): Definition {
  const { widestScope = askerScope } = builtin;
  const scope = width(widestScope) < width(askerScope) ? widestScope : askerScope;
  const byScope = entryOf(made, builtin, () => new Map());
  return entryOf(byScope, scope, () =>
    undeclaredFixture({
      name: builtin.name,
      scope,
      maker: { kind: 'builtin', builtin },
    }),
  );
}

const fillers = new WeakMap<object, Map<unknown, Definition>>();

/** What the fixtures of `definitionOfRefs` run on. */
class ParamWithRefs {}

/**
 * The fixture that asks for the `ref()`s inside a param, and gives the param with their values. Like a built-in, it
 * takes the scope of whoever asks. A wide asker has one for all equal params, or it would be set up again for each.
 */
export function definitionOfRefs(binding: Binding, asker: Definition | undefined, test?: Test): Definition {
  const scope = asker?.scope ?? 'function';
  const [owner, key] = scope === 'function' ? [binding.value as object, binding.name] : [asker!, binding.ref];
  const known = entryOf(fillers, owner, () => new Map());
  return entryOf(known, key, () => newDefinitionOfRefs(binding, scope, asker?.locate ?? test?.locate));
}

export function newDefinitionOfRefs(binding: Binding, scope: Scope, locate?: Locate): Definition {
  const method = (values: Record<string, unknown>) => withRefsFilled(binding.value as object, (name) => values[name]);
  return undeclaredFixture({
    name: `ref() in ${binding.name}`,
    scope,
    maker: { kind: 'method', owner: ParamWithRefs, key: 'fill', method },
    signature: { asks: binding.inner!.map((name) => ({ name, optional: false, position: 0 })), patternAt: 0 },
    fills: binding,
    locate,
  });
}

const params = new Map<string, Definition>();

class ScopedParam {
  /** It yields, so that a value that is a promise or a generator is handed on as it is. */
  *give({ request }: { request: Request }): Generator {
    yield request.param;
  }
}

/** The fixture that a `@parametrize` with a scope makes of a name. Tests share it, and so what is built on it. */
export function definitionOfParam(name: string, scope: Scope): Definition {
  return entryOf(params, `${scope} ${name}`, () =>
    undeclaredFixture({
      name,
      scope,
      maker: { kind: 'method', owner: ScopedParam, key: 'give', method: ScopedParam.prototype.give },
      signature: { asks: [{ name: 'request', optional: false, position: 0 }], patternAt: 0 },
      givesParam: true,
    }),
  );
}
