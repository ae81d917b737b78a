/** The flags that Node was started with, on its command line and in `NODE_OPTIONS`, as one text to search. */
export function nodeFlags(): string {
  return `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
}

/** Goes by how the process was started, because loading `node:inspector` costs every test process some milliseconds. */
export function underDebugger(): boolean {
  return /--inspect(-brk|-wait)?(=|\s|$)/.test(nodeFlags()) || process.env.VSCODE_INSPECTOR_OPTIONS !== undefined;
}

/** Whether this is the process that `node --test` started, which finds the test files and starts a child for each. */
export function isRunnerParent(): boolean {
  return (
    process.execArgv.includes('--test') &&
    process.env.NODE_TEST_CONTEXT === undefined &&
    (require('node:worker_threads') as typeof import('node:worker_threads')).isMainThread
  );
}
