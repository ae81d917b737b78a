import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it('takes what the console and the streams write, calls back, and gives the streams back', async (t) => {
  const { trace, output } = await runScript(
    t,
    `const early = new console.Console(process.stdout);
    early.log('before');
    let taken = '';
    const restore = platform('output').interceptOutput((text) => (taken += text));
    console.log('log'); console.error('error'); early.log('early');
    process.stdout.write('raw', () => log('called back'));
    restore();
    log(JSON.stringify(taken));
    console.log('after');`,
  );
  assert.deepEqual([trace, output], [[JSON.stringify('log\nerror\nearly\nraw'), 'called back'], 'before\nafter\n']);
});
