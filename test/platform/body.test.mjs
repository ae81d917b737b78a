import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it("tells when a test's function begins and ends, inside its hooks, however it ends", async (t) => {
  const { trace, output } = await runScript(
    t,
    `const { afterEach, beforeEach, it } = require('node:test');
    const { watchBody } = platform('node-test/body');
    const tests = [];
    require('node:async_hooks').createHook({ init: (id, type, trigger, test) => type === 'Test' && tests.push(test) }).enable();
    beforeEach(() => log('before'));
    afterEach(() => log('after'));
    for (const body of [async () => {}, () => { throw new Error('no'); }, (t, done) => setImmediate(done), () => new Promise((end) => setTimeout(end, 500))]) {
      it('watched', { timeout: 50 }, body);
      let hasEnded = false;
      watchBody(tests.at(-1), () => log('began'), () => (hasEnded ||= !log('ended')));
    }`,
  );
  assert.deepEqual(trace, Array(4).fill(['before', 'began', 'ended', 'after']).flat(), output);
});
