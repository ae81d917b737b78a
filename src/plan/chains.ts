import type { Case, Prerequisite } from '../model/case';
import { entryOf } from '../model/values';
import { DisjointSets, groupsOf, runsOf } from '../model/lists';
import { assignPreludes } from './prelude';
import { neverRuns } from './select';

/** Moves cases as far as their dependencies ask, and no farther. One that is not reported runs when it is needed. */
export function keepDependencies(cases: readonly Case[], isReported: (testCase: Case) => boolean): readonly Case[] {
  if (!cases.some((testCase) => testCase.prerequisites.length)) return cases;
  const chainOf = chainsOf(cases);
  const gathered = groupsOf(withChainsInOneVisit(cases, chainOf), (testCase) => testCase.scenario ?? testCase).flat();

  // First a whole chain waits for what any of its steps needs from another suite, so that it is not cut in two.
  const fromOutside = new Map<object, Set<Prerequisite>>();
  for (const testCase of cases) {
    const foreign = testCase.prerequisites.filter(({ suite }) => suite !== testCase.test.suite);
    for (const prerequisite of foreign) entryOf(fromOutside, chainOf(testCase), () => new Set()).add(prerequisite);
  }
  for (const steps of groupsOf(cases, chainOf)) {
    const needed = [...(fromOutside.get(chainOf(steps[0]!)) ?? [])];
    const unreported = needed.filter(({ mustPass, cases: [first] }) => mustPass && first && !isReported(first));
    assignPreludes(steps, unreported);
  }
  const chainsWhole = afterPrerequisites(gathered, (testCase) => {
    // A later step waits through the one before it.
    const ofChain = isLaterStep(testCase) ? undefined : fromOutside.get(chainOf(testCase));
    return ofChain ? [...new Set([...testCase.prerequisites, ...ofChain])] : testCase.prerequisites;
  });
  // That cannot be where another suite's test stands between two steps.
  return afterPrerequisites(chainsWhole, (testCase) => testCase.prerequisites);
}

function isLaterStep(testCase: Case): boolean {
  const isEarlierStep = ({ suite, mustPass, cases }: Prerequisite): boolean =>
    suite === testCase.test.suite && mustPass && cases.length > 0;
  return !neverRuns(testCase) && testCase.prerequisites.some(isEarlierStep);
}

/** Names, for each case, the chain of cases in its suite that depend on each other. */
function chainsOf(cases: readonly Case[]): (testCase: Case) => object {
  const chains = new DisjointSets<object>();
  const seen = new Set<Prerequisite>();
  const inOwnSuite = (testCase: Case): Prerequisite[] =>
    testCase.prerequisites.filter(({ suite }) => suite === testCase.test.suite);
  const steps = new Set(cases.filter((testCase) => inOwnSuite(testCase).some(({ mustPass }) => mustPass)));
  // What a step only runs after comes along, or the step would be left waiting for a later visit.
  for (const testCase of steps) {
    for (const prerequisite of inOwnSuite(testCase)) {
      chains.join(prerequisite, testCase);
      if (seen.has(prerequisite)) continue;
      seen.add(prerequisite);
      for (const other of prerequisite.cases) {
        chains.join(prerequisite, other);
        steps.add(other);
      }
    }
  }
  return chains.rootOf;
}

/** A class's state lasts for one visit to it, so every step joins the visit in which its chain begins. */
function withChainsInOneVisit(cases: readonly Case[], chainOf: (testCase: Case) => object): Case[] {
  const visitOfChain = new Map<object, Case[]>();
  const visits = runsOf(cases, (testCase) => testCase.test.suite).map((run) => ({ run, kept: [] as Case[] }));
  for (const { run, kept } of visits)
    for (const testCase of run) entryOf(visitOfChain, chainOf(testCase), () => kept).push(testCase);
  return visits.flatMap(({ kept }) => kept);
}

/**
 * Holds each case back until what it waits for has had its turn. One of another suite then also lets the visit that
 * is under way end. Those that would wait for ever come last.
 */
function afterPrerequisites(cases: readonly Case[], waitsFor: (testCase: Case) => readonly Prerequisite[]): Case[] {
  const present = new Set(cases);
  const groups = new Map<Prerequisite, { left: number; waiting: Case[] }>();
  const groupsWith = new Map<Case, { left: number; waiting: Case[] }[]>();
  for (const prerequisite of new Set(cases.flatMap(waitsFor))) {
    const members = prerequisite.cases.filter((testCase) => present.has(testCase));
    groups.set(prerequisite, { left: members.length, waiting: [] });
    for (const member of members) entryOf(groupsWith, member, () => []).push(groups.get(prerequisite)!);
  }

  const ordered: Case[] = [];
  const held = new Map<Case, number>();
  const elsewhere: Case[] = [];
  const release = (first: Case): void => {
    const queue = [first];
    for (const testCase of queue) {
      ordered.push(testCase);
      for (const group of groupsWith.get(testCase) ?? []) {
        if (--group.left) continue;
        for (const waiting of group.waiting) {
          held.set(waiting, held.get(waiting)! - 1);
          if (!held.get(waiting)) (waiting.test.suite === testCase.test.suite ? queue : elsewhere).push(waiting);
        }
      }
    }
  };
  for (const visit of runsOf(cases, (testCase) => testCase.test.suite)) {
    for (const testCase of visit) {
      const unmet = waitsFor(testCase)
        .map((prerequisite) => groups.get(prerequisite)!)
        .filter(({ left }) => left);
      for (const group of unmet) group.waiting.push(testCase);
      if (unmet.length) held.set(testCase, unmet.length);
      else release(testCase);
    }
    while (elsewhere.length)
      for (const testCase of groupsOf(elsewhere.splice(0), (other) => other.test.suite).flat()) release(testCase);
  }
  return [...ordered, ...cases.filter((testCase) => held.get(testCase))];
}
