import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { lazy } from '../../dist/platform/lazy.js';
import { project } from '../support/project.mjs';

it('requires a module once, at the first call, though node:fs is mocked by then', (t) => {
  const file = join(project(t, { 'late.cjs': "exports.from = 'the disk';" }).dir, 'late.cjs');
  let loads = 0;
  const late = lazy(() => (loads++, createRequire(import.meta.url)(file)));
  assert.equal(loads, 0);
  const mocked = t.mock.method(fs, 'readFileSync', () => "exports.from = 'the mock';");
  const seen = [late().from, late().from, loads];
  mocked.mock.restore();
  assert.deepEqual(seen, ['the disk', 'the disk', 1]);
});
