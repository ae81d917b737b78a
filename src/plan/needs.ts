import type { Case, FixtureNode, Graph } from '../model/case';
import { paramIdentity } from '../model/identity';
import type { Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { neverRuns } from './select';
import { inSetUpOrder } from './set-up-order';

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
  const nodesOf = (one: Case): FixtureNode[] =>
    neverRuns(one)
      ? []
      : entryOf(wideNodes, one.graph!, () =>
          one.graph!.nodes.filter(({ definition }) => definition.scope !== 'function'),
        );
  const parametrized = new Set<Definition>();
  for (const one of cases) {
    for (const { definition } of one.bindings.length ? nodesOf(one) : [])
      if (one.paramOf(definition)) parametrized.add(definition);
  }
  if (!parametrized.size) return undefined;

  // Instances are numbered, because a key that spelled out all that one was given would double with every diamond.
  const numbers = new Map<string, number>();
  const known = new Map<FixtureNode[], Map<string, Need[]>>();
  return cases.map((one) => {
    const nodes = nodesOf(one);
    if (!nodes.length) return [];
    const params = nodes.map(({ definition }) => {
      const binding = one.paramOf(definition);
      return binding ? paramIdentity(binding) : parametrized.has(definition) ? '' : undefined;
    });
    return entryOf(
      entryOf(known, nodes, () => new Map()),
      params.join('\n'),
      () => {
        const instances = new Map<FixtureNode, number>();
        const needs = nodes.map((node, at): Need => {
          const { definition } = node;
          const key = [definition.id, params[at], ...node.needs.map((need) => instances.get(need))].join('\n');
          instances.set(
            node,
            entryOf(numbers, key, () => numbers.size),
          );
          return {
            definition,
            instance: instances.get(node)!,
            param: params[at],
            weight: params[at] === undefined ? 0 : weightOf(node, nodes),
          };
        });
        const place = ({ definition }: Need): number => one.bindings.findIndex(({ name }) => name === definition.name);
        return needs.sort((a, b) => place(a) - place(b));
      },
    );
  });
}

function weightOf(node: FixtureNode, nodes: readonly FixtureNode[]): number {
  return nodes.filter(
    (other) => other.definition.scope === node.definition.scope && inSetUpOrder([other]).includes(node),
  ).length;
}
