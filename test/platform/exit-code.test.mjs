import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it('keeps a failure whatever an exit listener does, and keeps another failing code', async (t) => {
  const listeners = ['process.exitCode = 0', 'process.exit(0)', 'process.exit(9)'];
  const runs = listeners.map((body) =>
    runScript(t, `platform('exit-code').failForGood(3); process.on('exit', () => { ${body} });`),
  );
  assert.deepEqual(
    (await Promise.all(runs)).map(({ code }) => code),
    [3, 3, 9],
  );
});
