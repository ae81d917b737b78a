import type { Builtin } from '../model/builtin';
import type { FixtureNode, Input } from '../model/case';
import { width } from '../model/scope';
import type { Ask, Binding, Definition, Test } from '../model/suite';
import { entryOf } from '../model/values';
import { cycle, narrowerFixture, narrowerValue, reservedName, resultOrFixture, unknownName } from './graph-errors';
import { testWithKey, type LinkTarget } from './links';
import { definitionOfBuiltin, definitionOfRefs } from './undeclared';

/** What decides, beside its suite, what a name means to one test. */
export interface PointOfView {
  readonly builtins: readonly Builtin[];
  /** The names that the test parametrizes directly. */
  readonly direct: readonly string[];
  /** The fixtures that stand for those among them that have a scope. */
  readonly scoped?: readonly Definition[];
  /** The tests that it depends on. Their results go by their method names. */
  readonly results: readonly LinkTarget[];
  /** The params of the case that are a `ref()` or hold one. */
  readonly refs: readonly Binding[];
}

/** Gives each name its meaning, and throws on an unknown name, a cycle or a narrower scope. */
export class Resolver {
  readonly #nodes = new Map<Definition, FixtureNode>();
  readonly #path: Definition[] = [];

  constructor(
    private readonly from: PointOfView,
    /** Whom errors name. Tests share a graph, so a late request sets it anew. */
    public test: Test,
  ) {}

  input({ name, optional, type }: Omit<Ask, 'position'>, asker: Definition | undefined): Input {
    if (type) return this.#fixture(type, asker);
    const { direct, results, refs } = this.from;
    if (name === 'request') {
      const namesake = this.test.suite.fixtures.get(name)?.[0];
      if (namesake || direct.includes(name)) throw reservedName(this.test, namesake);
      return { kind: 'request' };
    }
    const param = name === asker?.name ? undefined : this.from.scoped?.find((other) => other.name === name);
    if (param) return this.#fixture(param, asker);
    const ref = refs.find((binding) => binding.direct && binding.name === name);
    // `ref('db')` as a value of `db` means the fixture, also to that fixture itself.
    if (ref && name !== asker?.name) return this.#referred(ref, asker);
    const isResult = results.some((target) => testWithKey(target, name));
    const kind = !ref && direct.includes(name) ? 'param' : isResult ? 'result' : undefined;
    if (!kind) return this.#named(name, optional, asker);

    const rival = kind === 'result' && this.test.suite.fixtures.get(name)?.[0];
    if (rival) throw resultOrFixture(this.test, rival);
    if (asker && asker.scope !== 'function') throw narrowerValue(this.test, this.#chainTo(asker), name);
    return { kind, name };
  }

  /** One that asks late is not being resolved, and so is not on the path. */
  #chainTo(asker: Definition | undefined): readonly Definition[] {
    return this.#path.length || !asker ? this.#path : [asker];
  }

  /** What a param that is a `ref()`, or holds some, stands for. */
  #referred(binding: Binding, asker: Definition | undefined): Input {
    if (!binding.inner) return this.#named(binding.ref!, false, asker);
    const inputs = binding.inner.map((name) => this.#named(name, false, asker));
    const definition = definitionOfRefs(binding, asker, this.test);
    return {
      kind: 'fixture',
      node: entryOf(this.#nodes, definition, () => ({ definition, inputs, needs: nodesOf(inputs) })),
    };
  }

  #named(name: string, optional: boolean, asker: Definition | undefined): Input {
    const { builtins, direct } = this.from;
    const chain = this.test.suite.fixtures.get(name) ?? [];
    const definition = chain[asker ? chain.indexOf(asker) + 1 : 0];
    if (definition) return this.#fixture(definition, asker);
    const builtin = builtins.find((other) => other.name === name);
    if (builtin) return this.#fixture(definitionOfBuiltin(builtin, asker?.scope ?? 'function'), asker);
    if (optional) return { kind: 'absent' };
    throw unknownName(name, this.test, this.#chainTo(asker), [
      ...direct,
      'request',
      ...builtins.map((other) => other.name),
    ]);
  }

  #fixture(definition: Definition, asker: Definition | undefined): Input & { kind: 'fixture' } {
    const fault = definition.fault ?? definition.params?.fault;
    if (fault) throw fault;
    if (asker && width(definition.scope) < width(asker.scope))
      throw narrowerFixture(this.test, this.#chainTo(asker), definition);
    return { kind: 'fixture', node: this.#nodes.get(definition) ?? this.#resolve(definition) };
  }

  #resolve(definition: Definition): FixtureNode {
    if (this.#path.includes(definition)) throw cycle(this.test, this.#path.slice(this.#path.indexOf(definition)));
    this.#path.push(definition);
    try {
      const inputs = definition.signature.asks.map((ask) => this.input(ask, definition));
      const ref = this.from.refs.find(
        ({ name, direct }) => name === definition.name && direct === !!definition.givesParam,
      );
      const source = ref ? nodesOf([this.#referred(ref, definition)]) : [];
      const node = { definition, inputs, paramSource: source[0], needs: [...nodesOf(inputs), ...source] };
      this.#nodes.set(definition, node);
      return node;
    } finally {
      this.#path.pop();
    }
  }
}

export function nodesOf(inputs: readonly Input[]): FixtureNode[] {
  return inputs.flatMap((input) => (input.kind === 'fixture' ? input.node : []));
}
