import assert from 'node:assert/strict';
import { it } from 'node:test';
import { project } from '../support/project.mjs';
import { PRELUDE } from '../support/script.mjs';

for (const [main, prepare] of [
  ['main.cjs', "() => void log('prepared')"],
  ['main.cjs', "() => new Promise((resolve) => setTimeout(resolve, 50)).then(() => log('prepared'))"],
  ['main.mjs', "() => new Promise((resolve) => setTimeout(resolve, 50)).then(() => log('prepared'))"],
]) {
  it(`holds ${main} back for a preload that ${prepare.includes('then') ? 'waits' : 'does not wait'}`, async (t) => {
    const { trace, output } = await project(t, {
      'preload.cjs': `${PRELUDE} platform('main-file').beforeMainFile(${prepare}); log('preloaded');`,
      'main.cjs': "require('./log.cjs').log(require.main === module ? 'main' : 'not as the main module');",
      'main.mjs': "import { log } from './log.cjs'; log('main');",
    }).run(['--require', './preload.cjs', main]);
    assert.deepEqual(trace, ['preloaded', 'prepared', 'main'], output);
  });
}
