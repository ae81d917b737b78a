/** Whether this is the process that `node --test` started, which finds the test files and starts a child for each. */
export function isRunnerParent(): boolean {
  return (
    process.execArgv.includes('--test') &&
    process.env.NODE_TEST_CONTEXT === undefined &&
    (require('node:worker_threads') as typeof import('node:worker_threads')).isMainThread
  );
}
