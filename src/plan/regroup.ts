import type { Case, FixtureNode, Graph } from '../model/case';
import { paramIdentity } from '../model/identity';
import type { Scope } from '../model/scope';
import type { Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { groupsOf, runsOf } from './runs';
import { neverRuns } from './select';

/** One instance that a case needs of a parametrized wide fixture. */
interface Use {
  readonly definition: Definition;
  readonly param: string;
}

interface Item {
  readonly case: Case;
  /** Widest first, then in the order in which they vary. */
  readonly uses: readonly Use[];
}

/** Widest first. Params of a scope are regrouped only among the cases that share that scope. */
const LEVELS: readonly { scopes: readonly Scope[]; within: (one: Case) => unknown }[] = [
  { scopes: ['session', 'worker'], within: () => undefined },
  { scopes: ['module'], within: (one) => one.file },
  { scopes: ['class'], within: (one) => one.test.suite },
];

/** Rule 9: moves cases so that those which need the same param of a wide fixture run together. */
export function regroup(cases: readonly Case[]): readonly Case[] {
  const wideNodes = new Map<Graph, FixtureNode[]>();
  const items = cases.map((one) => ({ case: one, uses: usesOf(one, wideNodes) }));
  return items.some(({ uses }) => uses.length) ? arrangeLevel(items, 0).map((item) => item.case) : cases;
}

function usesOf(one: Case, wideNodes: Map<Graph, FixtureNode[]>): Use[] {
  const { graph, bindings } = one;
  if (!graph || !bindings.length || neverRuns(one)) return [];
  const wide = entryOf(wideNodes, graph, () => graph.nodes.filter(({ definition }) => definition.scope !== 'function'));
  return bindings.flatMap((binding) => {
    const node = binding.direct ? undefined : wide.find(({ definition }) => definition.name === binding.name);
    return node ? { definition: node.definition, param: paramIdentity(binding) } : [];
  });
}

function arrangeLevel(items: readonly Item[], level: number): readonly Item[] {
  if (level === LEVELS.length) return items;
  return runsOf(items, (item) => LEVELS[level]!.within(item.case)).flatMap((run) => arrange(run, level, []));
}

/** Splits by one fixture's param after another, and leaves each part to the narrower levels when none varies in it. */
function arrange(items: readonly Item[], level: number, settled: readonly Definition[]): readonly Item[] {
  const { scopes } = LEVELS[level]!;
  const isOpen = ({ definition }: Use): boolean => scopes.includes(definition.scope) && !settled.includes(definition);
  return stretchesOf(items, isOpen).flatMap(({ items: stretch, varying }) => {
    if (!varying) return arrangeLevel(stretch, level + 1);
    const paramOf = ({ uses }: Item): string | undefined =>
      uses.find(({ definition }) => definition === varying)?.param;
    // Cases that do not need the fixture stay with its first param, and so among their neighbours.
    const first = paramOf(stretch[0]!);
    const groups = groupsOf(stretch, (item) => paramOf(item) ?? first);
    const moved = groups.flatMap((group) => arrange(group, level, [...settled, varying]));
    return saves(moved, stretch) ? moved : stretch;
  });
}

/**
 * Cuts a list into the stretches in which some param varies, each with the first such fixture, and what lies between
 * them. Nothing need move from one stretch to another, which keeps the work about linear.
 */
function stretchesOf(items: readonly Item[], isOpen: (use: Use) => boolean): { items: Item[]; varying?: Definition }[] {
  const spans = new Map<Definition, { first: number; last: number; param: string; varies: boolean }>();
  for (const [index, { uses }] of items.entries()) {
    for (const { definition, param } of uses.filter(isOpen)) {
      const span = entryOf(spans, definition, () => ({ first: index, last: index, param, varies: false }));
      span.last = index;
      span.varies ||= param !== span.param;
    }
  }
  const merged: { first: number; last: number; varying: Definition }[] = [];
  for (const [varying, { first, last, varies }] of spans) {
    const previous = merged.at(-1);
    if (varies && previous && first <= previous.last) previous.last = Math.max(previous.last, last);
    else if (varies) merged.push({ first, last, varying });
  }
  let from = 0;
  const stretches = merged.flatMap(({ first, last, varying }) => {
    const before = items.slice(from, first);
    from = last + 1;
    return [{ items: before }, { items: items.slice(first, from), varying }];
  });
  return [...stretches, { items: items.slice(from) }].filter((stretch) => stretch.items.length);
}

/** Whether one order needs fewer set-ups than another, in the widest scope where they differ. */
function saves(moved: readonly Item[], declared: readonly Item[]): boolean {
  for (const level of LEVELS) {
    const saved = setUpsIn(declared, level) - setUpsIn(moved, level);
    if (saved) return saved > 0;
  }
  return false;
}

function setUpsIn(items: readonly Item[], { scopes, within }: (typeof LEVELS)[number]): number {
  let count = 0;
  for (const run of runsOf(items, (item) => within(item.case))) {
    const live = new Map<Definition, string>();
    for (const { uses } of run) {
      for (const { definition, param } of uses) {
        if (!scopes.includes(definition.scope) || live.get(definition) === param) continue;
        live.set(definition, param);
        count++;
      }
    }
  }
  return count;
}
