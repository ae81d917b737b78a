// What this process is, as far as the way in which Node was started tells.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ofConfigFile = flagsOfConfigFile();

/** The flags that Node was started with, on its command line, in `NODE_OPTIONS` or in its config file, as one text. */
export function nodeFlags(): string {
  return `${[...process.execArgv, ...ofConfigFile].join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
}

/** For the switches that `NODE_OPTIONS` cannot hold. */
export function hasNodeFlag(flag: '--test' | '--watch'): boolean {
  return process.execArgv.includes(flag) || ofConfigFile.includes(flag);
}

/** `process.execArgv` lacks them. From Node 25, a section such as `test` also turns on the flag of its name. */
function flagsOfConfigFile(): string[] {
  const at = process.execArgv.findIndex((word) => /^--experimental-(default-)?config-file\b/.test(word));
  if (at < 0) return [];
  const [flag, given = process.execArgv[at + 1]] = process.execArgv[at]!.split(/=(.*)/s);
  const file = flag!.includes('default') || given === undefined || given.startsWith('-') ? 'node.config.json' : given;
  try {
    const sections = Object.entries(JSON.parse(readFileSync(file, 'utf8')) as Record<string, unknown>);
    return sections.flatMap(([name, options]) => {
      if (typeof options !== 'object' || !options) return [];
      const implied = parseInt(process.versions.node) >= 25 ? { [name]: true } : {};
      return Object.entries({ ...implied, ...options }).flatMap(([key, values]) =>
        [values].flat().flatMap((value) => (value === false ? [] : `--${key}${value === true ? '' : `=${value}`}`)),
      );
    });
  } catch {
    // Node has read it, so this is a thread or a child that started in another folder.
    return [];
  }
}

/** Goes by the flags, because loading `node:inspector` costs every test process some milliseconds. */
export function underDebugger(): boolean {
  return /--inspect(-brk|-wait)?(=|\s|$)/.test(nodeFlags()) || process.env.VSCODE_INSPECTOR_OPTIONS !== undefined;
}

/** Whether node:test started this process to run one file. */
export const isRunnersChild = process.env.NODE_TEST_CONTEXT !== undefined;

/** Whether node:test remembers which tests have passed, and reports them as passed in the next run without running them. */
export const rerunsFailures = nodeFlags().includes('--test-rerun-failures');

/** Whether this is the process that `node --test` started, which finds the test files and starts a child for each. */
export function isRunnerParent(): boolean {
  return (
    hasNodeFlag('--test') &&
    process.env.NODE_TEST_CONTEXT === undefined &&
    (require('node:worker_threads') as typeof import('node:worker_threads')).isMainThread
  );
}

/** The flags that shape how code loads, without those that would make a child a runner, a watcher or a debuggee. */
export function loadingFlags(execArgv: readonly string[]): string[] {
  const notInherited =
    /^(?:--(?:(?:experimental-)?test|experimental-(?:default-)?config-file|watch|inspect|debug-port|eval|print|input-type)\b|-[ep]+$)/;
  return withoutFlags(execArgv, (flag) => notInherited.test(flag));
}

export function withoutFlags(execArgv: readonly string[], isDropped: (flag: string) => boolean): string[] {
  let keep = true;
  // A word that is no flag is the value of the flag before it.
  return execArgv.filter((word) => (word.startsWith('-') ? (keep = !isDropped(word)) : keep));
}

/** The built file of one of testjig's entry points. */
export function entryPath(name: string): string {
  return join(dirname(__dirname), 'entry', `${name}.js`);
}
