import { AsyncResource } from 'node:async_hooks';
import type { TestContext } from 'node:test';
import { callSite } from '../declare/call-site';
import { areTestsClaimed } from '../declare/registry';
import { UsageError } from '../model/errors';
import { caller } from '../model/stack';
import type { Class } from '../model/values';
import type { NodeRun } from '../runners/node/adapter';
import type { Fixtures } from './types';

// Bound at import, which is outside any test. It keeps its context when destroyed, and Jest sees no open handle.
const root = new AsyncResource('testjig').emitDestroy();

type Runner = Pick<NodeRun, 'session' | 'run' | 'declared' | 'closeAtEnd'>;
let run: Runner | undefined;

/** @internal For the command, which drives node:test itself. */
export function handOverTo(runner: Runner): void {
  run = runner;
}

/** Loads the engine and node:test, when the first test is declared. */
export function nodeRun(): Runner {
  if (run) return run;
  refuseBareMocha();
  return (run = new (require('../runners/node/adapter') as typeof import('../runners/node/adapter')).NodeRun(root));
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
  if (!run && areTestsClaimed()) {
    const remedy = 'Make it a @test of a @suite, which runs under every runner.';
    const error = new UsageError("inject() works only in node:test's own tests.", { at: caller(), remedy });
    return () => Promise.reject(error);
  }
  const injected = { ...callSite(), via: 'inject', fixtures: fixtures as Class, body };
  const { runInjected } = require('../runners/node/inject') as typeof import('../runners/node/inject');
  nodeRun().closeAtEnd();
  return (t) => runInjected(injected, t, nodeRun());
}
