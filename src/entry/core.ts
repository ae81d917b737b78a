import { claimTests } from '../declare/registry';
import type { Class } from '../model/values';
import type { Group } from '../runners/adapter';
import { LiveSession } from '../runners/session';
import type { Fixtures } from './types';

export type { RunnerTest } from '../run/environment';
export type { Entry, Group, Report } from '../runners/adapter';

/**
 * The engine without a runner. Its worker and session fixtures last until it is closed.
 *
 * @example
 * await using session = openSession();
 * await session.run(Backend, ({ server }) => seed(server.url));
 */
export interface Session extends AsyncDisposable {
  /** Calls `body` with the fixtures that it asks for, in one function scope, and gives what it returns. */
  run<T, Result>(fixtures: Class<T>, body: (fixtures: Fixtures<T>) => Result): Promise<Awaited<Result>>;
  /** For a runner: the cases of the suites that these loaded test files declare, or else of all not yet planned. */
  plan(files?: readonly string[]): Promise<Group[]>;
  /** Tears everything down. It rejects if a teardown failed, or anything else that fails a run and no test. */
  close(): Promise<void>;
}

/**
 * Opens a session. A runner passes `{ runsSuites: true }` before it loads test files, so that node:test does not.
 *
 * @example
 * await using session = openSession();
 */
export function openSession({ runsSuites = false }: { readonly runsSuites?: boolean } = {}): Session {
  if (runsSuites) claimTests();
  const session = new LiveSession({ hosted: runsSuites });
  return {
    run: (fixtures, body) => session.run(fixtures as Class, body) as Promise<never>,
    plan: (files) => session.plan(files),
    close: () => session.close(),
    [Symbol.asyncDispose]: () => session.close(),
  };
}
