import { connectHost } from '../host/connect';
import { exportsOfFirstCopy } from '../loader/copies';
import type { Class } from '../model/values';
import { lazy } from '../platform/lazy';
import { compileForRunner } from '../runners/compile';
import type { Adaptable, Run, SessionSetup } from '../worker/adapter';
import { Session as WorkerSession } from '../worker/session';
import type { Fixtures } from './types';

export type { AttemptInfo, RunnerTest } from '../run/environment';
export type { Entry, Group, Report, Run } from '../worker/adapter';

const runs = lazy(() => require('../coordinator/open-run') as typeof import('../coordinator/open-run'));

/**
 * The engine without a runner. Its worker and session fixtures last until it is closed.
 *
 * @example
 * await using session = openSession();
 * await session.run(Backend, ({ server }) => seed(server.url));
 */
export interface Session extends Adaptable, AsyncDisposable {
  /** Calls `body` with the fixtures that it asks for, in one function scope, and gives what it returns. */
  run<T, Result>(fixtures: Class<T>, body: (fixtures: Fixtures<T>) => Result): Promise<Awaited<Result>>;
}

/**
 * Opens a session. It does nothing to the process.
 *
 * @example
 * await using session = openSession();
 */
export function openSession({ runsSuites, loadModule }: SessionSetup = {}): Session {
  return new WorkerSession({ runsSuites, loadModule, connectHost: runsSuites ? connectHost : undefined }) as Session;
}

/**
 * Starts a run in a runner's parent process. The processes and threads that it starts from now on share their session
 * fixtures, and each gets a worker index. A watching runner opens a run for each round.
 *
 * @example
 * const run = openRun();
 * await runWorkers().finally(() => run.close());
 */
export function openRun(): Run {
  return runs().openRun();
}

/**
 * Compiles a file's source as `testjig/register` does, for a runner that loads modules itself. `map` is JSON.
 *
 * @example
 * const { code, map } = compile(source, '/app/test/orders.test.ts', 'module');
 */
export function compile(source: string, file: string, format: 'module' | 'commonjs'): { code: string; map: string } {
  return compileForRunner(source, file, format);
}

// swc keeps the import of a type that appears in decorator metadata, so each needs a name at run time.
exports.Session = exports.Run = exports.Group = exports.Entry = exports.Report = exports.RunnerTest = undefined;
exports.AttemptInfo = undefined;

const ofFirstCopy = exportsOfFirstCopy('core');
if (ofFirstCopy) module.exports = ofFirstCopy;
