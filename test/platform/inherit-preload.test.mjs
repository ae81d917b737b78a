import assert from 'node:assert/strict';
import { it } from 'node:test';
import { project } from '../support/project.mjs';
import { PRELUDE } from '../support/script.mjs';

it('gives the loader to a thread, beside flags that a thread refuses, and to a fork', async (t) => {
  const box = project(t, {
    'child.ts': `import { log } from './log.cjs'; enum Kind { Typed = 'typed' } log(Kind.Typed);`,
    'main.cjs': `${PRELUDE} platform('inherit-preload').passPreloadOn();
      const { Worker } = require('node:worker_threads');
      new Worker('./child.ts').on('exit', () => require('node:child_process').fork('./child.ts'));`,
  });
  const { code, trace, output } = await box.run([
    '--max-old-space-size=512',
    '--stack-size=900',
    '--title',
    'mine',
    'main.cjs',
  ]);
  assert.deepEqual([code, trace], [0, ['typed', 'typed']], output);
});
