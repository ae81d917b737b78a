import assert from 'node:assert/strict';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { findKeeper } from '../../dist/host/keeper-record.js';
import { project } from '../support/project.mjs';

const CLI = 'node_modules/testjig/dist/entry/cli.js';

it("keeps a plugin's fixture that is built on a param with warm scope", async (t) => {
  const { dir, start, run } = project(t, {
    'testjig.config.ts': `import { fixture, scope } from 'testjig'; import { log } from './log.cjs';
      function plugin() {
        class Disks { @fixture @scope('warm') disk({ size }) { log('up ' + size); return size; } }
        return { fixtures: [Disks] };
      }
      export default { plugins: [plugin()] };`,
    'a.test.ts': `import { parametrize, suite, test } from 'testjig'; import { log } from './log.cjs';
      @suite class A { @test @parametrize('size', [1, 2], { scope: 'warm' }) a({ disk }) { log(disk); } }`,
  });
  const keeper = start([CLI, '--keep']);
  let hasEnded = false;
  void keeper.done.then(() => (hasEnded = true));
  try {
    while (!findKeeper(dir)) {
      assert.equal(hasEnded, false);
      await sleep(20);
    }
    assert.deepEqual((await run([CLI])).trace, ['up 1', '1', 'up 2', '2']);
    assert.deepEqual((await run([CLI])).trace, ['1', '2']);
  } finally {
    if (!hasEnded) keeper.signal('SIGINT');
    await keeper.done;
  }
});
