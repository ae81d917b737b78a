// Where a process goes on from one that died.
import type { Case } from '../../model/case';
import { entryOf } from '../../model/values';
import type { Assignment } from './job';

type IsLeft = (id: () => string) => boolean;

/** Says whether a test has yet to run. Ids may repeat, so each mention accounts for one test. */
export function notDone({ done = [] }: Assignment): IsLeft {
  const counts = new Map<string, number>();
  for (const id of done) counts.set(id, (counts.get(id) ?? 0) + 1);
  return (idOf) => {
    const count = counts.size > 0 && counts.get(idOf());
    if (count) counts.set(idOf(), count - 1);
    return !count;
  };
}

/**
 * The cases that have yet to run, and why some of them are skipped: the engine would run their prerequisites again,
 * and one of those may be what killed the last process.
 */
export function casesLeft(
  all: readonly Case[],
  isLeft: IsLeft,
  { unmet = [] }: Assignment,
): { cases: Case[]; skipped: ReadonlyMap<Case, string> } {
  const cases = all.filter((testCase) => isLeft(() => testCase.id));
  const ids = new Set(unmet);
  const skipped = new Map<Case, string>();
  // The tests that depend on a whole suite share one list of its cases, and all come after it.
  const causes = new Map<readonly Case[], Case[]>();
  const causeAmong = (others: readonly Case[]): Case[] =>
    entryOf(causes, others, () => others.filter((other) => ids.has(other.id) || skipped.has(other)).slice(0, 1));
  for (const testCase of ids.size > 0 ? cases : []) {
    const [cause] = testCase.prerequisites.flatMap(({ cases: others, mustPass }) =>
      mustPass ? causeAmong(others) : [],
    );
    if (cause) skipped.set(testCase, skipped.get(cause) ?? `depends on ${cause.name}, which did not pass`);
  }
  return { cases, skipped };
}
