import type { Case } from '../../model/case';
import { runsOf } from '../../model/lists';
import type { JobFile } from './job';

/** What runs of one file before the next has its turn. Regrouping may come back to a file. */
export interface Visit {
  readonly file: string;
  /** Whether the file's plain node:test tests run now, before the cases. */
  readonly plain: boolean;
  readonly cases: readonly Case[];
  /** Those that are only to be reported as skipped, each with its reason. */
  readonly skipped?: ReadonlyMap<Case, string>;
}

/** Keeps the order of the cases, and puts a file's plain tests where the file comes in `order`. */
export function visitsOf(cases: readonly Case[], plainFiles: readonly string[], order: readonly JobFile[]): Visit[] {
  // With `--ff`, the plain tests of a file that failed go before all else.
  const rank = new Map(order.map(({ path, failed }, index) => [path, failed ? index - order.length : index]));
  const withCases = new Set(cases.map(({ file }) => file));
  const alongside = new Set(plainFiles.filter((file) => withCases.has(file)));
  const waiting = plainFiles.filter((file) => !withCases.has(file)).sort((a, b) => rank.get(b)! - rank.get(a)!);
  const visits: Visit[] = [];
  const addPlainBefore = (limit: number): void => {
    while (waiting.length > 0 && rank.get(waiting.at(-1)!)! < limit)
      visits.push({ file: waiting.pop()!, plain: true, cases: [] });
  };
  for (const run of runsOf(cases, ({ file }) => file)) {
    const { file } = run[0]!;
    addPlainBefore(Math.max(0, rank.get(file) ?? 0));
    visits.push({ file, plain: alongside.delete(file), cases: run });
  }
  addPlainBefore(Infinity);
  return visits;
}
