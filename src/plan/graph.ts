import type { Graph } from '../model/case';
import { identityOf } from '../model/identity';
import type { Test } from '../model/suite';
import { entryOf } from '../model/values';
import { toJson } from '../platform/json';
import { isTest } from './links';
import { nodesOf, Resolver, type PointOfView } from './resolver';
import { inBatches, inSetUpOrder, listWidestFirst } from './set-up-order';

/** Resolves all that a test needs. `known` holds the graphs of its suite so far. Wrong requests throw a `UsageError`. */
export function graphOf(test: Test, from: PointOfView, known = new Map<string, Graph>()): Graph {
  const key = toJson([
    test.signature.asks.map(({ name, optional, type }) => type?.id ?? (optional ? [name] : name)),
    test.useFixtures,
    from.direct,
    from.scoped?.map(({ id }) => id),
    from.results.map((target) => (isTest(target) ? target.key : [identityOf(target.class)])),
    from.refs.map(({ name, direct, ref, inner, value }) => [name, direct, inner ? [identityOf(value)] : ref]),
  ]);
  return entryOf(known, key, () => resolveGraph(test, from));
}

function resolveGraph(test: Test, from: PointOfView): Graph {
  const { suite, signature, useFixtures } = test;
  const resolver = new Resolver(from, test);
  const unnamed = [...suite.autouse, ...useFixtures].map((name) =>
    resolver.input({ name, optional: false }, undefined),
  );
  const inputs = signature.asks.map((ask) => resolver.input(ask, undefined));
  const listed = listWidestFirst(nodesOf([...unnamed, ...inputs]));
  const nodes = inSetUpOrder(listed);
  const values = [...unnamed, ...inputs, ...nodes.flatMap((node) => node.inputs)].filter((input) => 'name' in input);
  return {
    inputs,
    nodes,
    batches: inBatches(nodes),
    names: [...new Set([...listed.map(({ definition }) => definition.name), ...values.map(({ name }) => name)])],
    results: [...new Set(values.filter(({ kind }) => kind === 'result').map(({ name }) => name))],
    resolveLate(name, asker, running) {
      resolver.test = running;
      return resolver.input({ name, optional: false }, asker);
    },
  };
}
