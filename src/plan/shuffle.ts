import type { Case } from '../model/case';
import { shortPath } from '../model/location';
import { groupsOf } from '../model/lists';

/**
 * Shuffles files, the suites of each file and the cases of each suite. A place depends on the seed and the name alone,
 * so a narrower selection with the same seed keeps the order of what it leaves.
 */
export function shuffle(cases: readonly Case[], seed: number, root: string): Case[] {
  const shuffled = (items: readonly Case[], nameOf: (one: Case) => string, keyOf: (one: Case) => unknown): Case[][] =>
    groupsOf(items, keyOf)
      .map((group) => ({ group, rank: hash(`${seed} ${nameOf(group[0]!)}`) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ group }) => group);
  return shuffled(
    cases,
    (one) => shortPath(one.file, root),
    (one) => one.file,
  )
    .flatMap((file) =>
      shuffled(
        file,
        (one) => one.suiteName,
        (one) => one.test.suite,
      ),
    )
    .flatMap((suite) =>
      shuffled(
        suite,
        (one) => `${one.suiteName} ${one.name}`,
        (one) => one,
      ),
    )
    .flat();
}

function hash(text: string): number {
  let state = 0;
  for (let index = 0; index < text.length; index++) {
    state = Math.imul(state ^ text.charCodeAt(index), 0x9e3779b1);
    state ^= state >>> 15;
  }
  return Math.imul(state, 0x9e3779b1) >>> 0;
}
