import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { describe, it } from 'node:test';
import { Worker } from 'node:worker_threads';
import { RunLink, warningsShown } from '../../dist/worker/link.js';
import { coordinatorAccess } from '../../dist/ipc/run-environment.js';
import { coordinate } from '../../dist/coordinator/coordinator.js';

const LINK = createRequire(import.meta.url).resolve('../../dist/worker/link.js');

function start(t, onRecord) {
  const coordinator = coordinate(onRecord);
  t.after(() => coordinator.close());
  return coordinator;
}

describe('a coordinator', () => {
  it('gives each connection the lowest free index, and takes it back', async (t) => {
    start(t);
    const [first, second, third] = [new RunLink(), new RunLink(), new RunLink()];
    const indexOf = async (link) => (await link.worker()).index;
    assert.deepEqual([await indexOf(first), await indexOf(second), await indexOf(first)], [0, 1, 0]);
    await first.close();
    assert.equal(await indexOf(third), 0);
  });

  it('serves threads, which end though they hold an index', async (t) => {
    start(t);
    await new RunLink().worker();
    const source = `const { parentPort, workerData } = require('node:worker_threads');
      require(workerData).linkToRun().worker().then((worker) => parentPort.postMessage(worker));`;
    const thread = new Worker(source, { eval: true, workerData: LINK, execArgv: [] });
    const [[worker]] = await Promise.all([once(thread, 'message'), once(thread, 'exit')]);
    assert.deepEqual(worker, { index: 1, runId: process.env.TESTJIG_RUN_ID });
  });

  it('has a new id for each run', (t) => {
    const ids = [1, 2].map(() => start(t) && process.env.TESTJIG_RUN_ID);
    assert.notEqual(ids[0], ids[1]);
    assert.match(ids[0], /^[a-z0-9]+$/);
  });

  it('shows a warning once, whoever sends it', async (t) => {
    const events = [];
    start(t, (event) => events.push(event));
    for (const link of [new RunLink(), new RunLink()]) {
      link.warn('careful');
      await warningsShown();
      assert.deepEqual(events, [{ type: 'warning', text: 'careful' }]);
    }
  });

  it('does not hold up a child that warns while it is blocked on that child', (t) => {
    start(t, () => {});
    const source = `require(process.argv[1]).linkToRun().warn('careful');`;
    assert.equal(spawnSync(process.execPath, ['-e', source, LINK], { timeout: 120_000 }).status, 0);
  });

  it('leaves no socket, and later processes on their own', async (t) => {
    const coordinator = start(t);
    const { address } = coordinatorAccess();
    assert.deepEqual(await coordinator.close(), []);
    assert.equal(existsSync(dirname(address)), false);
    assert.deepEqual([new RunLink().hasCoordinator, new RunLink().worker().index], [false, 0]);
  });
});
