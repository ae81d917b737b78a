import assert from 'node:assert/strict';
import { it } from 'node:test';
import { clearTimeout, now, setImmediate, setInterval, setTimeout } from '../../dist/platform/timers.js';
import { runScript } from '../support/script.mjs';

it("keeps real timers and a real clock under node:test's fakes", async (t) => {
  t.mock.timers.enable();
  const before = now();
  await new Promise((resolve) => setImmediate(resolve));
  await new Promise((resolve) => setTimeout(resolve, 2));
  await new Promise((resolve) => {
    const timer = setInterval(() => resolve(clearTimeout(timer)), 2);
  });
  assert.ok(now() > before);
});

it('has one clock for all processes', async (t) => {
  const before = now();
  const theirs = Number((await runScript(t, "log(platform('timers').now());")).trace[0]);
  assert.ok(before < theirs && theirs < now(), `${theirs} after ${before}`);
});
