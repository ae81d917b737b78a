// What this process is, as far as the way in which Node was started tells.
import { dirname, join } from 'node:path';

/** The flags that Node was started with, on its command line and in `NODE_OPTIONS`, as one text to search. */
export function nodeFlags(): string {
  return `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
}

/** Goes by the flags, because loading `node:inspector` costs every test process some milliseconds. */
export function underDebugger(): boolean {
  return /--inspect(-brk|-wait)?(=|\s|$)/.test(nodeFlags()) || process.env.VSCODE_INSPECTOR_OPTIONS !== undefined;
}

/** Whether node:test started this process to run one file. */
export const isRunnersChild = process.env.NODE_TEST_CONTEXT !== undefined;

/** Whether this is the process that `node --test` started, which finds the test files and starts a child for each. */
export function isRunnerParent(): boolean {
  return (
    process.execArgv.includes('--test') &&
    process.env.NODE_TEST_CONTEXT === undefined &&
    (require('node:worker_threads') as typeof import('node:worker_threads')).isMainThread
  );
}

/** The flags that shape how code loads, without those that would make a child a runner, a watcher or a debuggee. */
export function loadingFlags(execArgv: readonly string[]): string[] {
  const notInherited = /^(?:--(?:(?:experimental-)?test|watch|inspect|debug-port|eval|print|input-type)\b|-[ep]+$)/;
  let keep = true;
  // A word that is no flag is the value of the flag before it.
  return execArgv.filter((word) => (word.startsWith('-') ? (keep = !notInherited.test(word)) : keep));
}

/** The built file of one of testjig's entry points. */
export function entryPath(name: string): string {
  return join(dirname(__dirname), 'entry', `${name}.js`);
}
