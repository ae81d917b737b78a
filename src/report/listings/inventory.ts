import { BUILTINS } from '../../builtins';
import type { Collector } from '../../collect/collector';
import { has } from '../../declare/annotation';
import { docOf } from '../../declare/places';
import { declaredClasses, recordOf, type ClassRecord } from '../../declare/registry';
import type { Builtin } from '../../model/builtin';
import type { FixtureNode, Graph } from '../../model/case';
import type { Ask, Definition, Suite, Test, VisibleFixtures } from '../../model/suite';
import { entryOf } from '../../model/values';
import type { Schedule } from '../../plan/schedule';
import { definitionOfBuiltin } from '../../plan/undeclared';
import type { TestIdentity } from '../records';

/** What a listing is made from. */
export interface Listed {
  readonly schedule: Schedule;
  readonly collector: Collector;
  /** Where to look for fixtures that no suite sees. Without it, every class that has a decorator of ours. */
  readonly declared?: readonly ClassRecord[];
  /** The selected plain node:test tests. */
  readonly plain?: readonly Omit<TestIdentity, 'id'>[];
  /** How many others there are. */
  readonly plainDeselected?: number;
}

export interface ListedFixture {
  readonly definition: Definition;
  /** What it asks for. That may be several of one name, when suites override it differently. */
  readonly needs: Set<ListedFixture>;
  /** The scheduled tests that need it, directly or not. */
  readonly users: Set<Test>;
}

export interface Inventory {
  readonly fixtures: readonly ListedFixture[];
  /** For each suite, the fixtures that its tests name, and the autouse ones. */
  readonly suites: ReadonlyMap<Suite, ReadonlySet<ListedFixture>>;
}

/** Every fixture that the loaded files declare, and the built-ins, with who needs what. */
export function inventoryOf({ schedule, collector, declared = declaredClasses() }: Listed): Inventory {
  const entries = new Map<Definition | Builtin, ListedFixture>();
  const suites = new Map<Suite, Set<ListedFixture>>();
  const resolved = new Set<ListedFixture>();
  // A built-in has a definition for each scope, and is listed once.
  const entry = (definition: Definition): ListedFixture =>
    entryOf(entries, definition.maker.kind === 'builtin' ? definition.maker.builtin : definition, () => ({
      definition,
      needs: new Set(),
      users: new Set(),
    }));
  const builtinDefinitions = BUILTINS.map((builtin) => definitionOfBuiltin(builtin, 'function'));

  /** For what the planner has not resolved. An unknown name or a cycle does not stop a listing. */
  function lookUp(
    asks: readonly Pick<Ask, 'name' | 'type'>[],
    view: VisibleFixtures,
    asker?: Definition,
  ): ListedFixture[] {
    return asks.flatMap(({ name, type }) => {
      const chain = view.fixtures.get(name) ?? [];
      const named =
        chain[asker ? chain.indexOf(asker) + 1 : 0] ?? builtinDefinitions.find((other) => other.name === name);
      const found = type ?? named;
      return found ? entry(found) : [];
    });
  }

  function addPlanned(test: Test, { nodes, inputs }: Graph): ListedFixture[] {
    const entryOfNode = ({ definition }: FixtureNode): ListedFixture => entry(definition);
    const declaredOf = (node: FixtureNode): ListedFixture[] =>
      isParam(node) ? node.needs.flatMap(declaredOf) : [entryOfNode(node)];
    for (const node of nodes.filter((other) => !isParam(other))) {
      const fixture = entryOfNode(node);
      resolved.add(fixture);
      fixture.users.add(test);
      for (const need of node.needs.flatMap(declaredOf)) fixture.needs.add(need);
    }
    const asked = inputs.flatMap((input) => (input.kind === 'fixture' ? declaredOf(input.node) : []));
    return [...asked, ...lookUp(impliedAsks(test), test.suite).filter(({ users }) => users.has(test))];
  }

  function addFaulty(test: Test): ListedFixture[] {
    const asked = lookUp([...test.signature.asks, ...impliedAsks(test)], test.suite);
    const reached = new Set(asked);
    for (const { definition, users } of reached) {
      users.add(test);
      for (const need of lookUp(definition.signature.asks, test.suite, definition)) reached.add(need);
    }
    return asked;
  }

  const graphs = new Map<Test, Set<Graph | undefined>>();
  for (const { test, graph } of schedule.cases) entryOf(graphs, test, () => new Set()).add(graph);
  for (const [test, ofTest] of graphs) {
    const asked = [...ofTest].flatMap((graph) => (graph ? addPlanned(test, graph) : addFaulty(test)));
    for (const fixture of asked) entryOf(suites, test.suite, () => new Set()).add(fixture);
  }

  function addVisible(definition: Definition, view: VisibleFixtures): void {
    const fixture = entry(definition);
    if (!resolved.has(fixture))
      for (const need of lookUp(definition.signature.asks, view, definition)) fixture.needs.add(need);
  }
  for (const { class: owner, annotations } of declared) {
    if (!owner) continue;
    const view = collector.view(owner);
    if (has(annotations, 'fixture')) addVisible(collector.definitions.ofClass(owner), view);
    for (const definition of [...view.fixtures.values()].flat()) addVisible(definition, view);
  }
  builtinDefinitions.forEach(entry);
  return { fixtures: [...entries.values()], suites };
}

function impliedAsks({ suite, useFixtures }: Test): { name: string }[] {
  return [...suite.autouse, ...useFixtures].map((name) => ({ name }));
}

export function docOfFixture({ maker }: Definition): string | undefined {
  if (maker.kind === 'builtin') return maker.builtin.summary;
  const record = recordOf(maker.owner);
  return record && docOf(record, maker.kind === 'method' ? maker.key : undefined);
}

/** Nobody declared these fixtures, so they are not listed. */
function isParam({ definition }: FixtureNode): boolean {
  return Boolean(definition.fills ?? definition.givesParam);
}
