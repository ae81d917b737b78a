import { NO_MARKS } from '../collect/marks';
import type { Case, Prerequisite } from '../model/case';
import type { Settings } from '../model/settings';
import type { Marks } from '../model/suite';

/** The cases that `-k`, `-m` and `@only` leave. */
export function selectCases(cases: readonly Case[], settings: Settings): readonly Case[] {
  const focused = cases.some(({ marks }) => marks.only) ? cases.filter(({ marks }) => marks.only) : cases;
  if (!settings.keywordExpression && !settings.markExpression) return focused;
  return focused.filter(({ id, test, marks }) => isSelected(settings, [id, test.suite.class.name, test.key], marks));
}

/** Whether `-k` and `-m` leave a test. A word of `-k` matches any part of one of its names or marks, ignoring case. */
export function isSelected(settings: Settings, names: readonly string[], marks: Marks = NO_MARKS): boolean {
  if (settings.markExpression?.((word) => hasMark(marks, word)) === false) return false;
  const text = [...names, ...marks.labels.keys()].join('\n').toLowerCase();
  return settings.keywordExpression?.((word) => text.includes(word.toLowerCase())) ?? true;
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

/** The cases, and all that they depend on, directly or not. It looks behind nothing that `isDone` or was `seen`. */
export function withPrerequisites(
  cases: readonly Case[],
  isDone: (testCase: Case) => boolean = () => false,
  seen = new Set<Prerequisite>(),
): Set<Case> {
  const all = new Set(cases);
  for (const testCase of all) {
    if (neverRuns(testCase)) continue;
    for (const prerequisite of testCase.prerequisites) {
      if (!prerequisite.mustPass || seen.has(prerequisite)) continue;
      seen.add(prerequisite);
      for (const other of prerequisite.cases) if (!isDone(other)) all.add(other);
    }
  }
  return all;
}
