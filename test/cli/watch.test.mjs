import assert from 'node:assert/strict';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { changingProject, CONFIG, testFile } from '../support/changes.mjs';
import { commandProject } from './support.mjs';

const WAITING = 'Waiting for changes';
const SHOP = {
  'src/money.ts': 'export const cents = 100;',
  'cart.test.ts': testFile('cart', { head: `import './src/money.ts';` }),
  'mail.test.ts': testFile('mail'),
};

/** Gives a function that makes edits, or calls a function that does, and checks what the next round runs. */
async function watching(shop, first, flags = [], options = {}) {
  const watch = shop.start(['--watch', ...flags], options);
  async function round(edits, expected) {
    if (typeof edits === 'function') edits();
    else shop.edit(edits);
    const output = await watch.until(WAITING);
    assert.equal(shop.takeTrace(), expected, output);
    return output;
  }
  await round({}, first);
  return Object.assign(round, { watch });
}

const HANGS = `@suite class S { @fixture *held() { yield; log('down'); }
  @test async t({ held }) { log('began'); await new Promise(() => setInterval(() => {}, 1000)); } }`;

describe('--watch', { concurrency: 2 }, () => {
  it('follows renaming saves, new and replaced folders, deleted files and the config', async (t) => {
    const shop = changingProject(t, SHOP);
    const round = await watching(shop, 'cart mail');
    const path = (name) => join(shop.dir, name);
    const saveByRenaming = (text) => () => {
      writeFileSync(path('src/.money.tmp'), text);
      renameSync(path('src/.money.tmp'), path('src/money.ts'));
    };
    assert.match(await round(saveByRenaming('export const a = 1;'), 'cart'), /^\s*Changed: src\/money\.ts\n/);
    await round({ 'new/deep/tax.test.ts': testFile('tax') }, 'tax');
    await round({ new: null, 'new/deep/tax.test.ts': testFile('tax2') }, 'tax2');
    await round({ 'new/deep/tax.test.ts': testFile('tax3') }, 'tax3');
    assert.match(await round({ new: null }, ''), /nothing has changed/);
    assert.match(await round({ 'testjig.config.ts': 'throw new Error("no licence");' }, ''), /no licence/);
    await round({ 'testjig.config.ts': `${CONFIG} // mended` }, 'cart mail');
  });

  it('follows modules and @inputs outside the root, and takes a burst of files as one round', async (t) => {
    const shop = changingProject(t, {
      'lib/word.ts': '',
      'app/testjig.config.ts': CONFIG,
      'app/a.test.ts': testFile('a', { head: `import '../lib/word.ts';` }),
      'app/b.test.ts': testFile('b', { marks: `@inputs('../sql/**')` }),
    });
    const round = await watching(shop, 'a b', [], { cwd: 'app' });
    await round({ 'lib/word.ts': 'export {};' }, 'a');
    const files = Array.from({ length: 200 }, (_, index) => [`sql/${index % 10}/${index}.sql`, '']);
    assert.match(await round(Object.fromEntries(files), 'b'), / and 195 other files\n/);
  });

  it('runs failures first, and under a filter only what is affected', async (t) => {
    const shop = changingProject(t, {
      ...SHOP,
      'other.test.ts': `@suite class S { @test t() { log('other'); } @test slow() {} }`,
      'z.test.ts': testFile('z', { body: 'throw 1;' }),
    });
    const round = await watching(shop, 'cart mail other z', ['-k', 'not slow', '-v']);
    assert.match(await round({ 'src/money.ts': '' }, 'cart z'), /FAILED +z\.test\.ts[^]*passed +cart\.test\.ts/);
  });

  it('starts with a broken config, but not with a wrong flag', async (t) => {
    const shop = changingProject(t, SHOP);
    assert.equal((await shop.start(['--watch', '--nonsense']).ended).code, 4);
    shop.edit({ 'testjig.config.ts': 'export default {' });
    const round = await watching(shop, '');
    await round({ 'testjig.config.ts': CONFIG }, 'cart mail');
  });

  it('names the input that its own tests change in every round', async (t) => {
    const body = `fs.writeFileSync('data/n.txt', String(Math.min(4, +fs.readFileSync('data/n.txt') + 1)));`;
    const shop = changingProject(t, {
      'data/n.txt': '0',
      'a.test.ts': testFile('a', { marks: `@inputs('data')`, body }),
    });
    const output = await shop.start(['--watch']).until(WAITING);
    assert.equal(
      output.match(/during each of the last 3 rounds, this time data\/n\.txt\.\n.*tmpPath/g)?.length,
      1,
      output,
    );
  });

  it('starts a keeper in place of one that has left its record behind', async (t) => {
    const shop = changingProject(t, {
      ...SHOP,
      'warm.ts': `export class W { @fixture @scope('warm') *w() { log('up'); yield; log('down'); } }`,
      'mail.test.ts': `import { W } from './warm.ts'; @suite class S extends uses(W) { @test t({ w }) {} }`,
    });
    const folder = join(shop.dir, '.testjig/keeper');
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const record = { address: join(folder, 'gone'), secret: 'old' };
    writeFileSync(join(folder, 'address.json'), JSON.stringify(record), { mode: 0o600 });
    await watching(shop, 'cart up');
  });

  it('ends its keeper before it starts another, when the record has been deleted', async (t) => {
    const shop = changingProject(t, {
      'warm.ts': `export class W { @fixture @scope('warm') *w() { log('up'); yield; log('down'); } }`,
      'a.test.ts': `import { W } from './warm.ts'; @suite class S extends uses(W) { @test t({ w }) {} }`,
    });
    const watch = shop.start(['--watch']);
    await watch.until(WAITING);
    shop.edit({ '.testjig': null, 'data.csv': '1' });
    await watch.until(WAITING);
    assert.deepEqual(shop.trace(), ['up', 'down', 'up']);
  });

  it('gives a round the preload as it is after the save', async (t) => {
    const preload = (value) => `globalThis.value = '${value}';
      if (/round/.test(process.argv[1])) require('node:fs').appendFileSync('loads.log', '.');`;
    const box = commandProject(t, {
      'testjig.config.ts': CONFIG,
      'preload.cjs': preload('old'),
      'a.test.ts': `@suite class A { @test t() { log(globalThis.value); } }`,
    });
    const watch = box.startTestjig('--watch', { env: { NODE_OPTIONS: '--require ./preload.cjs' } });
    await watch.traced('old');
    // Long enough for a process that is started ahead, as a rule. None should be.
    for (let left = 75; left > 0 && box.read('loads.log').length < 2; left--) await sleep(20);
    box.write('preload.cjs', preload('new'));
    while (box.trace().length < 2) await sleep(20);
    watch.signal('SIGTERM');
    assert.deepEqual((await watch.done).trace, ['old', 'new']);
  });

  it("gives way to an option of the project's that has its name", async (t) => {
    const config = `export default defineConfig({ options: { watch: { default: false } } });`;
    const shop = changingProject(t, { ...SHOP, 'testjig.config.ts': config });
    assert.equal((await shop.start(['--watch']).ended).code, 0);
    assert.equal(shop.takeTrace(), 'cart mail');
  });

  for (const [signal, code] of [
    ['SIGINT', 2],
    ['SIGKILL', null],
  ]) {
    it(`tears a round down after ${signal}`, { skip: process.platform === 'win32' }, async (t) => {
      const shop = changingProject(t, { 'a.test.ts': HANGS });
      const watch = shop.start(['--watch']);
      while (shop.trace().length === 0) await sleep(20);
      // The output closes only when every process that shares it has gone.
      assert.equal((await watch.stop(signal)).code, code);
      assert.equal(shop.takeTrace(), 'began down');
    });
  }
});
