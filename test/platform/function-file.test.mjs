import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { fileOfFunction } from '../../dist/platform/function-file.js';
import { project } from '../support/project.mjs';

it('finds the file of a function in either kind of module, and none for a native one', (t) => {
  const file = join(project(t, { 'a b.cjs': 'module.exports = class {};' }).dir, 'a b.cjs');
  const functions = [() => {}, createRequire(import.meta.url)(file), Math.max];
  assert.deepEqual(functions.map(fileOfFunction), [import.meta.filename, file, '']);
  assert.equal('testjigFunction' in process, false);
});
