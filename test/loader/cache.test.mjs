import assert from 'node:assert/strict';
import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { project } from '../support/project.mjs';

const CACHE = 'node_modules/.cache/testjig/compiled';
const main = (word) => `import { log } from './log.cjs'; class A { field: 1 }
  log(['${word}', ...Object.keys(new A())].join(' '));
  if (Object.keys(require.cache).some((file) => /@swc.core.index|get-tsconfig/.test(file))) log('compiled');`;

function cachedProject(t, files = {}) {
  const box = project(t, {
    'package.json': '{}',
    'tsconfig.json': '{ "extends": "./base.json" }',
    'base.json': '{ "compilerOptions": { "target": "es2022" } }',
    'main.ts': main('one'),
    ...files,
  });
  const run = async () => (await box.run(['-r', 'testjig/register', 'main.ts'])).trace;
  return { ...box, run, entries: () => readdirSync(join(box.dir, CACHE)) };
}

describe('the compile cache', () => {
  it('spares a second run swc and get-tsconfig', async (t) => {
    const { run } = cachedProject(t);
    assert.deepEqual([await run(), await run()], [['one field', 'compiled'], ['one field']]);
  });

  it('sees an edit of the same length, and does not grow by it', async (t) => {
    const { run, write, entries } = cachedProject(t);
    await run();
    const before = entries();
    write('main.ts', main('two'));
    assert.deepEqual(await run(), ['two field', 'compiled']);
    assert.deepEqual(entries(), before);
  });

  it('sees an edit of a tsconfig that is extended', async (t) => {
    const { run, write } = cachedProject(t);
    await run();
    write('base.json', '{ "compilerOptions": { "useDefineForClassFields": false } }');
    assert.deepEqual(await run(), ['one', 'compiled']);
  });

  for (const [damage, change] of Object.entries({
    emptied: () => '',
    truncated: (text) => text.slice(0, -20),
    altered: (text) => text.replace(/'one',\n/, `'bad',\n`),
  })) {
    it(`compiles again when its entries are ${damage}`, async (t) => {
      const { run, read, write, entries } = cachedProject(t);
      await run();
      for (const name of entries()) write(`${CACHE}/${name}`, change(read(`${CACHE}/${name}`)));
      assert.deepEqual(await run(), ['one field', 'compiled']);
    });
  }

  it('is done without when it cannot be written', async (t) => {
    const { run } = cachedProject(t, { 'node_modules/.cache': 'in the way' });
    assert.deepEqual(await run(), ['one field', 'compiled']);
  });

  it('drops entries that are over a month old', async (t) => {
    const { dir, run, entries } = cachedProject(t, { [`${CACHE}/old`]: '', [`${CACHE}/recent`]: '' });
    utimesSync(join(dir, CACHE, 'old'), 0, 0);
    await run();
    assert.deepEqual(
      ['old', 'recent'].filter((name) => entries().includes(name)),
      ['recent'],
    );
  });
});
