import assert from 'node:assert/strict';
import { it } from 'node:test';
import { suiteProject } from '../support/stack.mjs';

it('kills a test process in an endless loop after a signal', { skip: process.platform === 'win32' }, async (t) => {
  const run = suiteProject(
    t,
    `@test spins() { log('waiting'); for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); }`,
  ).start();
  await run.traced('waiting');
  run.signal('SIGTERM');
  const { code, output } = await run.done;
  assert.equal(code, 1);
  assert.match(output, /a\.test\.ts did not answer SIGTERM/);
});
