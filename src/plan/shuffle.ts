import type { Case } from '../model/case';
import { shortPath } from '../model/location';
import { groupsOf } from '../model/lists';

/**
 * Shuffles files, the suites of each file and the cases of each suite. A place depends on the seed and the name alone,
 * so a narrower selection with the same seed keeps the order of what it leaves.
 */
export function shuffle(cases: readonly Case[], seed: number, root: string): Case[] {
  const shuffled = (items: readonly Case[], nameOf: (testCase: Case) => string, keyOf: (testCase: Case) => unknown) =>
    groupsOf(items, keyOf)
      .map((group) => ({ group, rank: hash(`${seed} ${nameOf(group[0]!)}`) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ group }) => group);
  const pathOf = ({ file }: Case): string => shortPath(file, root);
  const suiteNameOf = ({ suiteName }: Case): string => suiteName;
  const fullNameOf = ({ suiteName, name }: Case): string => `${suiteName} ${name}`;
  return shuffled(cases, pathOf, ({ file }) => file)
    .flatMap((ofFile) => shuffled(ofFile, suiteNameOf, ({ test }) => test.suite))
    .flatMap((ofSuite) => shuffled(ofSuite, fullNameOf, (testCase) => testCase))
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
