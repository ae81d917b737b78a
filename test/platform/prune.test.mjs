import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runInNodeTest } from '../support/script.mjs';

/** Declares one top-level test or suite, leaves out those named `no`, and runs it. `running` is the last to start. */
const runPruned = (t, declare) =>
  runInNodeTest(
    t,
    `const { prune, cancel } = platform('node-test/prune');
    const deferred = new (platform('node-test/deferred').DeferredTests)();
    let running;
    const release = deferred.defer(root, new Set(['a']), () => 'a');
    node.atTopLevel(() => { ${declare} });
    release();
    const test = node.atTopLevel(() => root.createSubtest(...deferred.in('a').tests[0]));
    const pruning = { keeps: (path) => path.at(-1) !== 'no', mayStart: (next) => Boolean((running = next)), ended() {} };
    log('kept ' + (await prune(test, pruning)));
    await test.start();`,
  );

it('leaves out a test, and a suite that has none left with its hooks', async (t) => {
  const { trace, output } = await runPruned(
    t,
    `const never = () => log('never');
    describe('outer', async () => {
      await null;
      it('yes', () => {});
      it('no', { plan: 1 }, never);
      describe('empty', () => { before(never); after(never); it('no', never); });
    });`,
  );
  assert.deepEqual(trace, ['kept true', 'pass yes', 'left out no', 'left out empty', 'pass outer'], output);
});

it('keeps a suite whose function threw', async (t) => {
  const { trace, output } = await runPruned(t, "describe('no', () => { throw new Error('boom'); });");
  assert.deepEqual(trace, ['kept true', 'fail no boom'], output);
});

it('cancels a test that never ends, and still runs its hooks', async (t) => {
  const { trace, output } = await runPruned(
    t,
    `it('hangs', (t) => {
      t.after(() => log('after'));
      setImmediate(() => cancel(running, new Error('stopped')));
      return new Promise(() => {});
    });`,
  );
  assert.deepEqual(trace, ['kept true', 'after', 'fail hangs stopped'], output);
});
