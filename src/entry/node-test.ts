import { AsyncResource } from 'node:async_hooks';
import type { TestContext } from 'node:test';
import { callSite } from '../declare/call-site';
import { runTestsByDefault, testRunner, type TestRunner } from '../declare/registry';
import { UsageError } from '../model/errors';
import { caller } from '../model/stack';
import type { Class } from '../model/values';
import { lazy } from '../platform/lazy';
import { isRunnerParent, isRunnersChild } from '../platform/node-flags';
import { deferEnd, whenRootIsKnown } from '../platform/node-test/root-end';
import type { NodeAdapter } from '../runners/node/adapter';
import { whenLoaded } from '../runners/node/loading';
import type { Fixtures } from './types';

const adapters = lazy(() => require('../runners/node/adapter') as typeof import('../runners/node/adapter'));

// Bound at import, which is outside any test. It keeps its context when destroyed, and Jest sees no open handle.
const root = new AsyncResource('testjig').emitDestroy();

let adapter: NodeAdapter | undefined;

/** @internal */
export function runUnderNodeTest(): void {
  runTestsByDefault(startNodeTest);
  // Any other process may never make a test, and would pay for the watch.
  if (isRunnersChild) awaitSuitesAtEnd();
}

/** Loads the engine and node:test, when the first test is declared. */
function startNodeTest(): TestRunner {
  refuseBareMocha();
  if (!isRunnersChild && !isRunnerParent()) awaitSuitesAtEnd();
  return (adapter = new (adapters().NodeAdapter)(root));
}

/** Plain tests may finish while the file still awaits something at its top level, with suites to come. */
function awaitSuitesAtEnd(): void {
  const allDeclared = (): Promise<unknown> => whenLoaded().then(() => adapter?.registered);
  whenRootIsKnown((rootTest) => deferEnd(rootTest, allDeclared));
}

/** node:test would run the suites beside Mocha, which then exits with 0 whatever they do. */
function refuseBareMocha(): void {
  if (!/[\\/]node_modules[\\/](?:\.bin[\\/]_?mocha$|mocha[\\/])/.test(process.argv[1] ?? '')) return;
  throw new UsageError('Mocha has loaded tests of testjig without its adapter, so it cannot run them.', {
    at: caller(),
    remedy: 'Run mocha with --require testjig/mocha.',
  });
}

/**
 * Gives fixtures to a plain node:test test. With params, each case is a subtest.
 *
 * @example
 * it('answers', inject(Backend, async ({ server }) => { await fetch(server.url); }));
 */
export function inject<T>(
  fixtures: Class<T>,
  body: (fixtures: Fixtures<T>) => unknown,
): (t: TestContext) => Promise<void> {
  const injected = testRunner().inject?.({ ...callSite(), via: 'inject', fixtures: fixtures as Class, body });
  if (injected) return injected;
  const remedy = 'Make it a @test of a @suite, which runs under every runner.';
  const error = new UsageError("inject() works only in node:test's own tests.", { at: caller(), remedy });
  return () => Promise.reject(error);
}
