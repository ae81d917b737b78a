import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { packageRoot, project } from '../support/project.mjs';

const FILES = {
  'steps.cjs': `exports.resolve = (specifier, context, next) => next(specifier.replace('alias', 'word'), context);
    exports.load = (url, context, next) => next(url, context);`,
  'preload.cjs': `require(${JSON.stringify(join(packageRoot, 'dist/platform/module-hooks.js'))})
    .hookImport(require('./steps.cjs'), require('node:url').pathToFileURL(__dirname + '/steps.cjs'));`,
  'word.mjs': `export default 'hooked';`,
  'alias.cjs': `module.exports = 'left alone';`,
  'plain.cjs': `module.exports = [require('./alias.cjs'), typeof require.cache, typeof require('node:test')];`,
  'main.mjs': `import { log } from './log.cjs'; import word from './alias.mjs'; import plain from './plain.cjs';
    log([word, ...plain].join(', '));`,
  'register.mjs': `import { register } from 'node:module'; register('./pass-on.mjs', import.meta.url);`,
  'pass-on.mjs': 'export const load = (url, context, next) => next(url, context);',
};

describe('hooks for import', () => {
  for (const [name, flags] of Object.entries({ alone: [], 'beside module.register': ['--import', './register.mjs'] })) {
    it(`see no require, and leave imported CommonJS all of it, ${name}`, async (t) => {
      const { output, trace } = await project(t, FILES).run(['--require', './preload.cjs', ...flags, 'main.mjs']);
      assert.deepEqual(trace, ['hooked, left alone, object, function'], output);
    });
  }
});
