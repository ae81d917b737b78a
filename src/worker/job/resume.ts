import type { Case } from '../../model/case';
import type { Assignment } from './job';

/** Says whether a test has yet to run, after a process died. Ids may repeat, so each mention accounts for one test. */
export function notDone({ done = [] }: Assignment): (id: () => string) => boolean {
  const counts = new Map<string, number>();
  for (const id of done) counts.set(id, (counts.get(id) ?? 0) + 1);
  return (idOf) => {
    const count = counts.size > 0 && counts.get(idOf());
    if (count) counts.set(idOf(), count - 1);
    return !count;
  };
}

/** The engine would run these prerequisites again, and one of them may be what killed the last process. */
export function skipDependents(cases: readonly Case[], { unmet = [] }: Assignment): void {
  const ids = new Set(unmet);
  for (const one of ids.size > 0 ? cases : []) {
    const needed = one.prerequisites.flatMap(({ cases: others, mustPass }) => (mustPass ? others : []));
    const cause = needed.find(({ id }) => ids.has(id));
    if (cause) one.marks = { ...one.marks, skip: `depends on ${cause.name}, which did not pass` };
  }
}
