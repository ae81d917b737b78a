import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path, { join } from 'node:path';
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

it('sets aside mocks of node:path and of the globals that loading needs, and puts them back', (t) => {
  const { Buffer } = globalThis;
  const mocked = t.mock.method(path, 'resolve', () => 'mocked');
  globalThis.Buffer = undefined;
  const inside = lazy(() => [path.resolve(import.meta.filename), globalThis.Buffer])();
  const outside = [path.resolve(import.meta.filename), globalThis.Buffer];
  globalThis.Buffer = Buffer;
  mocked.mock.restore();
  assert.deepEqual(
    [inside, outside],
    [
      [import.meta.filename, Buffer],
      ['mocked', undefined],
    ],
  );
});

it('goes round mock-fs when a load fails', (t) => {
  const source = 'exports.bypass = (action) => { exports.isOff = true; return action(); };';
  const { dir } = project(t, { 'node_modules/mock-fs/lib/index.js': source });
  const loaded = [];
  const late = lazy(() => (loaded[0]?.isOff ? 'loaded' : assert.fail('no such file')));
  assert.throws(late, /no such file/);
  loaded.push(createRequire(join(dir, 'a.js'))('mock-fs/lib/index.js'));
  assert.equal(late(), 'loaded');
});
