import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { it } from 'node:test';
import { isWaitedFor, listenForChildren } from '../../dist/platform/runner-children.js';
import { project } from '../support/project.mjs';
import { PRELUDE } from '../support/script.mjs';

it('tells of a child once it has a pid, and knows whether it is waited for', async () => {
  const told = [];
  const stop = listenForChildren((child) => told.push([child.pid, isWaitedFor(child)]));
  const start = () => spawn(process.execPath, ['--version'], { stdio: 'ignore' });
  const [waited, helper] = [start(), start()];
  helper.unref();
  stop();
  await once(start(), 'exit');
  assert.deepEqual(told, [
    [waited.pid, true],
    [helper.pid, false],
  ]);
});

/** Runs two files in turn, and `onFirst` in the runner with the first one's `child`. */
const runTwoFiles = (t, onFirst) =>
  project(t, {
    'a.test.cjs': "require('./log.cjs').log('a');",
    'b.test.cjs': "require('./log.cjs').log('b');",
    'preload.cjs': `${PRELUDE} const { listenForChildren, hideFromRunner, holdExit } = platform('runner-children');
      let seen = 0;
      listenForChildren((child) => { if (seen++) log('starts b'); else { ${onFirst} } });`,
  }).run(['--require', './preload.cjs', '--test', '--test-concurrency=1']);

it("keeps node --test from its next file while a child's exit is held", async (t) => {
  const { code, trace, output } = await runTwoFiles(
    t,
    "const tell = holdExit(child); child.on('close', () => setTimeout(() => (log('told'), tell()), 50));",
  );
  assert.deepEqual([code, trace], [0, ['a', 'told', 'starts b', 'b']], output);
});

it('lets node --test start no other file after a child that is hidden', async (t) => {
  const { trace, output } = await runTwoFiles(
    t,
    "hideFromRunner(child); child.on('close', () => setTimeout(() => (log('ended'), process.exit()), 50));",
  );
  assert.deepEqual(trace, ['a', 'ended'], output);
});
