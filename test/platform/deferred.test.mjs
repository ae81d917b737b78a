import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runInNodeTest } from '../support/script.mjs';

const IMPORT =
  "const { DeferredTests, TopLevelHooks } = platform('node-test/deferred'); const deferred = new DeferredTests();";

it("holds each file's tests and hooks back, and runs its hooks around its own tests alone", async (t) => {
  const { trace, output } = await runInNodeTest(
    t,
    `${IMPORT}
    let loading;
    const release = deferred.defer(root, new Set(['a', 'b']), () => loading);
    node.atTopLevel(() => {
      before(() => log('never'));
      loading = 'a';
      for (const [name, hook] of Object.entries({ before, beforeEach, afterEach, after })) hook(() => log(name));
      it('a', () => log('in a'));
      loading = 'b';
      describe('suite', () => { it('b', () => log('in b')); });
    });
    release();
    await new Promise(setImmediate);
    log('shared hooks: ' + deferred.sharedHooks.length);
    for (const file of ['a', 'b']) {
      const hooks = new TopLevelHooks(root, deferred.in(file).hooks, log);
      const stop = hooks.surroundEach();
      await hooks.begin();
      for (const declared of deferred.in(file).tests) await node.atTopLevel(() => root.createSubtest(...declared)).start();
      await hooks.end();
      stop();
    }`,
  );
  const a = ['before', 'beforeEach', 'in a', 'afterEach', 'pass a', 'after'];
  assert.deepEqual(trace, ['shared hooks: 1', ...a, 'in b', 'pass b', 'pass suite'], output);
});

it('stops at a `before` that throws, runs every `after`, and reports neither as a test', async (t) => {
  const { trace, output } = await runInNodeTest(
    t,
    `${IMPORT}
    const release = deferred.defer(root, new Set(['a']), () => 'a');
    node.atTopLevel(() => {
      for (const [name, hook] of Object.entries({ before, after }))
        for (const number of [1, 2]) hook(() => { throw new Error(name + number); });
    });
    release();
    const hooks = new TopLevelHooks(root, deferred.in('a').hooks, (error) => log(error.cause.message));
    log(await hooks.begin());
    await hooks.end();`,
  );
  assert.deepEqual(trace, ['before1', 'false', 'after1', 'after2'], output);
});
