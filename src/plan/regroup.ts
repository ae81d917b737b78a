import type { Case } from '../model/case';
import { width, type Scope } from '../model/scope';
import type { Definition } from '../model/suite';
import { wideNeedsOf, type Need } from './needs';
import { groupsOf, runsOf } from '../model/lists';

interface CaseWithNeeds {
  readonly case: Case;
  readonly needs: readonly Need[];
}

interface Level {
  /** Widest first. */
  readonly scopes: readonly Scope[];
  /** What the cases that share these scopes have in common. */
  within(item: CaseWithNeeds): unknown;
}

/** The cases from the first to the last that need one parametrized fixture. */
interface FixtureSpan {
  readonly definition: Definition;
  readonly first: number;
  last: number;
  weight: number;
}

const WIDEST_FIRST: readonly Level[] = [
  { scopes: ['warm', 'session', 'worker'], within: () => undefined },
  { scopes: ['module'], within: (item) => item.case.file },
  { scopes: ['class'], within: (item) => item.case.test.suite },
];

/** Moves cases so that those which need the same param of a wide fixture run together. */
export function regroup(cases: readonly Case[]): readonly Case[] {
  const needs = wideNeedsOf(cases);
  if (!needs) return cases;
  let items: readonly CaseWithNeeds[] = cases.map((testCase, at) => ({ case: testCase, needs: needs[at]! }));
  for (const level of WIDEST_FIRST) items = steadyRuns(items, level).flatMap((run) => arrange(run, level));
  return items.map((item) => item.case);
}

/** Cuts the list where the level's scope ends or a wider param changes, so that no move can undo a wider saving. */
function steadyRuns(items: readonly CaseWithNeeds[], { scopes, within }: Level): CaseWithNeeds[][] {
  const live = new Map<Definition, string>();
  let changes = 0;
  const changesUpTo = ({ needs }: CaseWithNeeds): number => {
    for (const { definition, param } of needs) {
      if (param === undefined || width(definition.scope) <= width(scopes[0]!)) continue;
      if ((live.get(definition) ?? param) !== param) changes++;
      live.set(definition, param);
    }
    return changes;
  };
  return runsOf(items, within).flatMap((run) => runsOf(run, changesUpTo));
}

/** Splits by one fixture's param, then each part by another's, until none of this level varies in a part. */
function arrange(items: readonly CaseWithNeeds[], level: Level): readonly CaseWithNeeds[] {
  const parts: (readonly CaseWithNeeds[])[] = [];
  let done = 0;
  for (const { definition, first, last } of merged(varyingSpans(items, level))) {
    const stretch = items.slice(first, last + 1);
    const moved = splitBy(definition, stretch).flatMap((group) => arrange(group, level));
    parts.push(items.slice(done, first), setUpsIn(moved, level) < setUpsIn(stretch, level) ? moved : stretch);
    done = last + 1;
  }
  return parts.length ? [...parts, items.slice(done)].flat() : items;
}

/** Cases that do not need the fixture stay with its first param, and so among their neighbours. */
function splitBy(definition: Definition, items: readonly CaseWithNeeds[]): CaseWithNeeds[][] {
  const paramOf = ({ needs }: CaseWithNeeds): string | undefined =>
    needs.find((need) => need.definition === definition)?.param;
  const first = paramOf(items.find((item) => paramOf(item) !== undefined)!);
  return groupsOf(items, (item) => paramOf(item) ?? first);
}

function varyingSpans(items: readonly CaseWithNeeds[], { scopes }: Level): FixtureSpan[] {
  const spans = new Map<Definition, FixtureSpan & { param: string; varies?: boolean }>();
  for (const [at, { needs }] of items.entries()) {
    for (const { definition, param, weight } of needs) {
      if (param === undefined || !scopes.includes(definition.scope)) continue;
      if (!spans.has(definition)) spans.set(definition, { definition, first: at, last: at, weight, param });
      const span = spans.get(definition)!;
      span.last = at;
      span.weight = Math.max(span.weight, weight);
      span.varies ||= param !== span.param;
    }
  }
  return [...spans.values()].filter(({ varies }) => varies);
}

/**
 * Joins spans that overlap, under the fixture that is dearest to change. No case need move from one of the results to
 * another, which keeps the work about linear.
 */
function merged(spans: readonly FixtureSpan[]): FixtureSpan[] {
  const joined: FixtureSpan[] = [];
  for (const span of spans) {
    const previous = joined.at(-1);
    if (!previous || span.first > previous.last) joined.push(span);
    else {
      const dearest = isDearer(span, previous) ? span : previous;
      joined[joined.length - 1] = { ...dearest, first: previous.first, last: Math.max(previous.last, span.last) };
    }
  }
  return joined;
}

function isDearer(a: FixtureSpan, b: FixtureSpan): boolean {
  return a.definition.scope === b.definition.scope
    ? a.weight > b.weight
    : width(a.definition.scope) > width(b.definition.scope);
}

function setUpsIn(items: readonly CaseWithNeeds[], { scopes }: Level): number {
  const live = new Map<Definition, number>();
  let count = 0;
  for (const { needs } of items) {
    for (const { definition, instance } of needs) {
      if (!scopes.includes(definition.scope) || live.get(definition) === instance) continue;
      live.set(definition, instance);
      count++;
    }
  }
  return count;
}
