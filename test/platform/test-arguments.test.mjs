import assert from 'node:assert/strict';
import { it } from 'node:test';
import { asTestArgument } from '../../dist/platform/test-arguments.js';
import { project } from '../support/project.mjs';

it('names to node --test just the file whose name looks like a glob', async (t) => {
  const odd = ['@(a).js', '[a].js', '{a,b}.js'];
  const files = [...odd, 'a.js'].map((name) => [name, `import { log } from './log.cjs'; log('${name}');`]);
  const { trace } = await project(t, Object.fromEntries(files)).run(['--test', ...odd.map(asTestArgument)]);
  assert.deepEqual(trace.sort(), odd);
});
