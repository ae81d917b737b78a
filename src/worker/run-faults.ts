import { forgottenSuites } from '../collect/forgotten';
import { isSuite, type ClassRecord } from '../declare/registry';
import { UsageError } from '../model/errors';
import type { Schedule } from '../plan/schedule';

const NAMED_LIKE_A_TEST = /(?:[.\-_]test|[\\/]test(?:-[^\\/]*)?)\.[cm]?[jt]sx?$/;

/** Rule 10, for the classes of test files. A file that the runner did not name is one by its name, or by its suites. */
export function forgottenSuiteFaults(records: readonly ClassRecord[], named: readonly string[]): Error[] {
  const testFiles = new Set([...named, ...records.filter(isSuite).map(({ file }) => file)]);
  return forgottenSuites(records.filter(({ file }) => testFiles.has(file) || NAMED_LIKE_A_TEST.test(file)));
}

/** An `@only` that was left in would let CI pass without most of its tests. */
export function onlyInCiFaults({ focused }: Schedule): Error[] {
  const { CI } = process.env;
  if (!focused || !CI || CI === 'false') return [];
  const problem = `${focused.test.title} has @only, and CI is set.`;
  return [new UsageError(problem, { at: focused.locate(), remedy: 'Remove @only, so that all tests run.' })];
}
