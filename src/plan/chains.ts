import type { Case, Prerequisite } from '../model/case';
import { entryOf } from '../model/values';
import { groupsOf, runsOf } from '../model/lists';

/** Moves cases as far as their dependencies ask, and no farther. One that is not reported runs when it is needed. */
export function keepDependencies(cases: readonly Case[], isReported: (one: Case) => boolean): readonly Case[] {
  if (!cases.some((one) => one.prerequisites.length)) return cases;
  const chainOf = chainsOf(cases);
  const gathered = groupsOf(withChainsInOneVisit(cases, chainOf), (one) => one.scenario ?? one).flat();

  // First a whole chain waits for what any of its steps needs from another suite, so that it is not cut in two.
  const fromOutside = new Map<object, Set<Prerequisite>>();
  for (const one of cases) {
    const foreign = one.prerequisites.filter(({ test }) => test.suite !== one.test.suite);
    for (const prerequisite of foreign) entryOf(fromOutside, chainOf(one), () => new Set()).add(prerequisite);
  }
  const ofChain = (one: Case): Prerequisite[] => [...(fromOutside.get(chainOf(one)) ?? [])];
  for (const one of cases) one.prelude = preludeOf(one, ofChain(one)).filter((other) => !isReported(other));
  const chainsWhole = afterPrerequisites(gathered, (one) => [...new Set([...one.prerequisites, ...ofChain(one)])]);
  // That cannot be where another suite's test stands between two steps.
  return afterPrerequisites(chainsWhole, (one) => one.prerequisites);
}

/** Rule 5 allows one live instance of a definition, which a case of another class or file would claim for itself. */
function preludeOf(one: Case, ofItsChain: readonly Prerequisite[]): Case[] {
  const state = one.graph?.nodes.filter(({ definition: { scope } }) => scope === 'class' || scope === 'module') ?? [];
  const isRival = ({ graph }: Case): boolean =>
    state.some((mine) => graph?.nodes.some(({ definition }) => definition === mine.definition));
  const own = new Set(one.prerequisites);
  return ofItsChain.flatMap((other) =>
    other.mustPass && !own.has(other) && other.cases.some(isRival) ? other.cases : [],
  );
}

/** Names, for each case, the chain of cases in its suite that depend on each other. */
function chainsOf(cases: readonly Case[]): (one: Case) => object {
  const parents = new Map<object, object>();
  const rootOf = (start: object): object => {
    let root = start;
    while (parents.has(root)) root = parents.get(root)!;
    for (let at = start, next; (next = parents.get(at)); at = next) parents.set(at, root);
    return root;
  };
  const join = (a: object, b: object): void => {
    if (rootOf(a) !== rootOf(b)) parents.set(rootOf(a), rootOf(b));
  };
  const seen = new Set<Prerequisite>();
  const inOwnSuite = (one: Case): Prerequisite[] =>
    one.prerequisites.filter(({ test }) => test.suite === one.test.suite);
  const steps = new Set(cases.filter((one) => inOwnSuite(one).some(({ mustPass }) => mustPass)));
  // What a step only runs after comes along, or the step would be left waiting for a later visit.
  for (const one of steps) {
    for (const prerequisite of inOwnSuite(one)) {
      join(one, prerequisite);
      if (seen.has(prerequisite)) continue;
      seen.add(prerequisite);
      for (const other of prerequisite.cases) {
        join(other, prerequisite);
        steps.add(other);
      }
    }
  }
  return rootOf;
}

/** A class's state lasts for one visit to it, so every step joins the visit in which its chain begins. */
function withChainsInOneVisit(cases: readonly Case[], chainOf: (one: Case) => object): Case[] {
  const visitOfChain = new Map<object, Case[]>();
  const visits = runsOf(cases, (one) => one.test.suite).map((run) => ({ run, kept: [] as Case[] }));
  for (const { run, kept } of visits) for (const one of run) entryOf(visitOfChain, chainOf(one), () => kept).push(one);
  return visits.flatMap(({ kept }) => kept);
}

/**
 * Holds each case back until what it waits for has had its turn. One of another suite then also lets the visit that
 * is under way end. Those that would wait for ever come last.
 */
function afterPrerequisites(cases: readonly Case[], waitsFor: (one: Case) => readonly Prerequisite[]): Case[] {
  const present = new Set(cases);
  const groups = new Map<Prerequisite, { left: number; waiting: Case[] }>();
  const groupsWith = new Map<Case, { left: number; waiting: Case[] }[]>();
  for (const prerequisite of new Set(cases.flatMap(waitsFor))) {
    const members = prerequisite.cases.filter((one) => present.has(one));
    groups.set(prerequisite, { left: members.length, waiting: [] });
    for (const member of members) entryOf(groupsWith, member, () => []).push(groups.get(prerequisite)!);
  }

  const ordered: Case[] = [];
  const held = new Map<Case, number>();
  const elsewhere: Case[] = [];
  const release = (first: Case): void => {
    const queue = [first];
    for (const one of queue) {
      ordered.push(one);
      for (const group of groupsWith.get(one) ?? []) {
        if (--group.left) continue;
        for (const waiting of group.waiting) {
          held.set(waiting, held.get(waiting)! - 1);
          if (!held.get(waiting)) (waiting.test.suite === one.test.suite ? queue : elsewhere).push(waiting);
        }
      }
    }
  };
  for (const visit of runsOf(cases, (one) => one.test.suite)) {
    for (const one of visit) {
      const unmet = waitsFor(one)
        .map((prerequisite) => groups.get(prerequisite)!)
        .filter(({ left }) => left);
      for (const group of unmet) group.waiting.push(one);
      if (unmet.length) held.set(one, unmet.length);
      else release(one);
    }
    while (elsewhere.length)
      for (const one of groupsOf(elsewhere.splice(0), (other) => other.test.suite).flat()) release(one);
  }
  return [...ordered, ...cases.filter((one) => held.get(one))];
}
