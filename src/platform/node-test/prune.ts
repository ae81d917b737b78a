import { LEFT_OUT, type NodeTest } from './root';

export interface Pruning {
  /** `path` is the names of the suites around a test, and its own. `tests` are those suites, and the test. */
  keeps(path: readonly string[], tests: readonly NodeTest[]): boolean;
  /** Asked when its turn has come. */
  mayStart(test: NodeTest, path: readonly string[]): boolean;
  ended(test: NodeTest): void;
}

/** Leaves out the plain tests that are not wanted, and the hooks of a suite that has none left. Says if any is. */
export async function prune(test: NodeTest, pruning: Pruning, around: readonly NodeTest[] = []): Promise<boolean> {
  const tests = [...around, test];
  const path = tests.map(({ name }) => name);
  let kept = false;
  await test.buildSuite;
  // A suite whose function threw has no tests to choose from, and its error has to be seen.
  if (test.error) return true;
  if (test.buildSuite) {
    for (const inner of test.subtests) kept = (await prune(inner, pruning, tests)) || kept;
  } else kept = pruning.keeps(path, tests);

  const { run } = test;
  test.run = () => {
    if (!kept || !pruning.mayStart(test, path)) leaveOut(test);
    return run.call(test).then(() => pruning.ended(test));
  };
  return kept;
}

function leaveOut(test: NodeTest): void {
  // A skipped suite starts none of its tests, and would then fail them as unfinished.
  Object.assign(test, { fn() {}, skipped: true, message: LEFT_OUT, expectedAssertions: undefined, subtests: [] });
  Object.assign(test.hooks, { before: [], after: [] });
}

/** Gives a test that is about to start a time limit, unless it or a suite around it has one. */
export function limit(test: NodeTest, ms: number | undefined): void {
  if (ms !== undefined && ms < 2 ** 31 && test.timeout === null) Object.assign(test, { timeout: ms });
}

/** Fails a test that is running, and stops waiting for it. Its hooks still run. */
export function cancel(test: NodeTest, error: Error): void {
  test.fail(error);
  test.abortController.abort();
}
