import type { Case, Prerequisite } from '../model/case';
import type { Settings } from '../model/settings';
import type { Marks } from '../model/suite';

/** The cases that `-k`, `-m` and `@only` leave. */
export function selectCases(cases: readonly Case[], { keywordExpression, markExpression }: Settings): readonly Case[] {
  let selected = cases;
  if (cases.some(({ marks }) => marks.only)) selected = selected.filter(({ marks }) => marks.only);
  if (markExpression) selected = selected.filter(({ marks }) => markExpression((word) => hasMark(marks, word)));
  if (!keywordExpression) return selected;
  return selected.filter((one) => {
    const names = [one.id, one.test.suite.class.name, one.test.key];
    const text = [...names, ...one.marks.labels.keys()].join('\n').toLowerCase();
    return keywordExpression((word) => text.includes(word.toLowerCase()));
  });
}

function hasMark(marks: Marks, word: string): boolean {
  return (
    marks.labels.has(word) || ((word === 'skip' || word === 'todo' || word === 'xfail') && marks[word] !== undefined)
  );
}

/** Whether a case ends without being run, and so has no use for its prerequisites. */
export function neverRuns({ marks, fault }: Case): boolean {
  return marks.skip !== undefined || marks.todo !== undefined || fault !== undefined;
}

/** The cases, and all that they depend on, directly or not. It does not look behind a case that `isDone`. */
export function withPrerequisites(cases: readonly Case[], isDone: (one: Case) => boolean = () => false): Set<Case> {
  const all = new Set(cases);
  const seen = new Set<Prerequisite>();
  for (const one of all) {
    if (neverRuns(one)) continue;
    for (const prerequisite of one.prerequisites) {
      if (!prerequisite.mustPass || seen.has(prerequisite)) continue;
      seen.add(prerequisite);
      for (const other of prerequisite.cases) if (!isDone(other)) all.add(other);
    }
  }
  return all;
}
