import type { Case, FixtureNode, Graph } from '../model/case';
import { paramIdentity } from '../model/identity';
import type { Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { neverRuns } from './select';
import { inSetUpOrder, wideNodesOf } from './set-up-order';

/** The instance that a case needs of one wide fixture. */
export interface Need {
  readonly definition: Definition;
  /** Equal for two cases that can share the instance. */
  readonly instance: number;
  /** Its param, where some case gives the fixture one. Having none then counts as a param of its own. */
  readonly param?: string;
  /** How many fixtures of its scope go down when it does, itself included. */
  readonly weight: number;
}

/**
 * For each case, the wide instances that it needs, in the order in which their params vary; `undefined` when no wide
 * fixture has a param. Cases that need the same share one list.
 */
export function wideNeedsOf(cases: readonly Case[]): (readonly Need[])[] | undefined {
  const wideNodes = new Map<Graph, FixtureNode[]>();
  const nodesOf = (testCase: Case): FixtureNode[] =>
    neverRuns(testCase) ? [] : entryOf(wideNodes, testCase.graph!, () => wideNodesOf(testCase.graph));
  const parametrized = new Set<Definition>();
  for (const testCase of cases) {
    for (const { definition } of testCase.bindings.length ? nodesOf(testCase) : [])
      if (testCase.paramOf(definition)) parametrized.add(definition);
  }
  if (!parametrized.size) return undefined;

  // Instances are numbered, because a key that spelled out all that one was given would double with every diamond.
  const numbers = new Map<string, number>();
  const known = new Map<FixtureNode[], Map<string, Need[]>>();
  return cases.map((testCase) => {
    const nodes = nodesOf(testCase);
    if (!nodes.length) return [];
    const params = nodes.map(({ definition }) => {
      const binding = testCase.paramOf(definition);
      return binding ? paramIdentity(binding) : parametrized.has(definition) ? '' : undefined;
    });
    const byParams = entryOf(known, nodes, () => new Map());
    return entryOf(byParams, params.join('\n'), () => {
      const instances = new Map<FixtureNode, number>();
      const needs = nodes.map((node, at): Need => {
        const { definition } = node;
        const param = params[at];
        const key = [definition.id, param, ...node.needs.map((need) => instances.get(need))].join('\n');
        const instance = entryOf(numbers, key, () => numbers.size);
        instances.set(node, instance);
        return { definition, instance, param, weight: param === undefined ? 0 : weightOf(node, nodes) };
      });
      const place = ({ definition }: Need): number =>
        testCase.bindings.findIndex(({ name }) => name === definition.name);
      return needs.sort((a, b) => place(a) - place(b));
    });
  });
}

function weightOf(node: FixtureNode, nodes: readonly FixtureNode[]): number {
  return nodes.filter(
    (other) => other.definition.scope === node.definition.scope && inSetUpOrder([other]).includes(node),
  ).length;
}
