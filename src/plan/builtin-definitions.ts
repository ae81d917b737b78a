import type { Builtin } from '../model/builtin';
import type { Scope } from '../model/scope';
import { nextDefinitionId, type Definition } from '../model/suite';
import { entryOf } from '../model/values';

const made = new WeakMap<Builtin, Map<Scope, Definition>>();

/** A built-in takes the scope of whoever asks, so it is one definition for each scope. */
export function definitionOfBuiltin(builtin: Builtin, askerScope: Scope): Definition {
  const scope = builtin.functionScopeOnly ? 'function' : askerScope;
  const byScope = entryOf(made, builtin, () => new Map());
  return entryOf(byScope, scope, () => ({
    id: nextDefinitionId(),
    name: builtin.name,
    scope,
    maker: { kind: 'builtin', builtin },
    signature: { asks: [] },
    autouse: false,
    overlap: false,
  }));
}
