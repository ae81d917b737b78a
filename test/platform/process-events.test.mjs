import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it('sees an uncaught error before node:test, which gets only those that are passed on', async (t) => {
  const { trace, results, output } = await runScript(
    t,
    `const { test } = require('node:test');
    for (const message of ['kept', 'passed on']) {
      test(message, () => new Promise((resolve) => {
        const restore = platform('process-events').standInFront('uncaughtException', (error) => {
          log(error.message);
          setImmediate(() => (restore(), resolve()));
          return error.message === 'kept';
        });
        setImmediate(() => { throw new Error(message); });
      }));
    }`,
    ['--test-reporter=tap'],
  );
  assert.deepEqual(
    [trace, results],
    [
      ['kept', 'passed on'],
      ['pass kept', 'fail passed on'],
    ],
    output,
  );
});

it('tells of a rejection that nobody else listens for', async (t) => {
  const { code, trace } = await runScript(
    t,
    `platform('process-events').standInFront('unhandledRejection', () => false, log); Promise.reject('unheard');`,
  );
  assert.deepEqual([code, trace], [0, ['unheard']]);
});

it('replaces exit, also where it was imported by name, and puts it back', async (t) => {
  const { code, trace } = await runScript(
    t,
    `import('node:process').then((imported) => {
      const restore = platform('process-events').replaceExit(log);
      process.exit(1); imported.exit(2);
      restore();
      imported.exit(3);
    });`,
  );
  assert.deepEqual([code, trace], [3, ['1', '2']]);
});
