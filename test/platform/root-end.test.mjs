import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it("finds the root though a hook is made first, and puts the file's after hooks off", async (t) => {
  const { code, trace, output } = await runScript(
    t,
    `const { after, before, it } = require('node:test');
    const { deferEnd, whenRootIsKnown } = platform('node-test/root-end');
    before(() => {});
    const declared = require('node:timers/promises').setTimeout(50).then(() => void it('late', () => log('late')));
    whenRootIsKnown((root) => deferEnd(root, () => declared));
    after(() => log('after'));
    it('early', () => log('early'));`,
  );
  assert.deepEqual([code, trace], [0, ['early', 'late', 'after']], output);
});
