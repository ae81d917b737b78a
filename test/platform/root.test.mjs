import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runInNodeTest } from '../support/script.mjs';

it('runs node:test with no reporter, with `only` off, and with events for each result', async (t) => {
  const { trace, output } = await runInNodeTest(
    t,
    `log('context ' + process.env.NODE_TEST_CONTEXT);
    await node.atTopLevel(() => it('good', { only: true }, () => {}));
    await node.atTopLevel(() => it('bad', () => { throw new Error('boom'); }));`,
  );
  assert.deepEqual([trace, output], [['context undefined', 'pass good', 'fail bad boom'], '']);
});

it('declares at the top level from the context of a test', async (t) => {
  const { trace, output } = await runInNodeTest(
    t,
    `let inOuter;
    await node.atTopLevel(() => it('outer', () => { inOuter = require('node:async_hooks').AsyncResource.bind((call) => call()); }));
    await inOuter(() => node.atTopLevel(() => it('next', (t) => log('named ' + t.fullName))));`,
  );
  assert.deepEqual(trace, ['pass outer', 'named next', 'pass next'], output);
});
