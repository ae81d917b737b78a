import assert from 'node:assert/strict';
import { chmodSync, chownSync, readdirSync, rmSync, symlinkSync, unlinkSync, utimesSync } from 'node:fs';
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

describe('a cache in a folder that is not ours alone', { skip: process.platform === 'win32' }, () => {
  it('is neither read nor written when others may write to it', async (t) => {
    const { dir, run, entries } = cachedProject(t);
    await run();
    chmodSync(join(dir, CACHE), 0o777);
    assert.deepEqual(await run(), ['one field', 'compiled']);
    for (const name of entries()) rmSync(join(dir, CACHE, name));
    await run();
    assert.deepEqual(entries(), []);
  });

  it('is made anew when its group may write to it', async (t) => {
    const { dir, run } = cachedProject(t);
    await run();
    chmodSync(join(dir, CACHE), 0o775);
    assert.deepEqual([await run(), await run()], [['one field', 'compiled'], ['one field']]);
  });

  it('is not read when another user owns it', { skip: process.geteuid?.() !== 0 && 'needs root' }, async (t) => {
    const { dir, run } = cachedProject(t);
    await run();
    chownSync(join(dir, CACHE), 12345, 12345);
    assert.deepEqual(await run(), ['one field', 'compiled']);
  });
});

it('leaves no drafts on a full disk, and keeps the lines of a stack', async (t) => {
  const { run, dir } = project(t, {
    'full.cjs': `const fs = require('node:fs'), { writeFileSync } = fs;
      fs.writeFileSync = (file, ...rest) => {
        if (!String(file).includes('.cache')) return writeFileSync(file, ...rest);
        writeFileSync(file, 'part');
        throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
      };`,
    'main.ts': 'type A = 1;\ntype B = 2;\nconsole.log(new Error().stack);',
  });
  const { output } = await run(['-r', './full.cjs', '-r', 'testjig/register', 'main.ts']);
  assert.match(output, /main\.ts:3:/);
  assert.deepEqual(readdirSync(join(dir, CACHE)), []);
});

it('compiles a file again when a type that it looked up changes or moves, and else not', async (t) => {
  const { run, write } = cachedProject(t, {
    'base.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'types/index.ts': `export * from './other'; export * from './id';`,
    'types/other.ts': 'export type Other = 1;',
    'types/id.ts': 'export type Id = string;',
    'main.ts': `import { Id } from './types';
      Reflect.metadata = (key, type) => () => log(type.name);
      class Row { @(() => {}) id: Id; }
      ${main('one')}`,
  });
  assert.deepEqual(await run(), ['String', 'one', 'compiled']);
  write('types/other.ts', 'export type Other = 2;');
  assert.deepEqual(await run(), ['String', 'one']);
  write('types/id.ts', 'export type Id = number;');
  assert.deepEqual(await run(), ['Number', 'one', 'compiled']);
  write('types.ts', 'export type Id = boolean;');
  assert.deepEqual(await run(), ['Boolean', 'one', 'compiled']);
});

it('sees that the link to an extended package leads elsewhere', async (t) => {
  const options = (useDefineForClassFields) => JSON.stringify({ compilerOptions: { useDefineForClassFields } });
  const { dir, run } = cachedProject(t, {
    'tsconfig.json': '{ "extends": "base/tsconfig.json" }',
    'store/1/tsconfig.json': options(true),
    'store/2/tsconfig.json': options(false),
  });
  const link = join(dir, 'node_modules/base');
  symlinkSync(join(dir, 'store/1'), link, 'junction');
  assert.deepEqual(await run(), ['one field', 'compiled']);
  unlinkSync(link);
  symlinkSync(join(dir, 'store/2'), link, 'junction');
  assert.deepEqual(await run(), ['one', 'compiled']);
});

it("keeps maps out of the cache under the command's --inspect, for what the config imports too", async (t) => {
  const box = project(t, {
    'fixtures.ts': 'export const fixtures: never[] = [];',
    'testjig.config.ts': `import { fixtures } from './fixtures.ts'; export default { fixtures };`,
    'a.test.ts': `import { Session } from 'node:inspector'; import { suite, test } from 'testjig'; import { log } from './log.cjs';
      @suite class A { @test maps() {
        const session = new Session();
        session.connect();
        session.on('Debugger.scriptParsed', ({ params: { url, sourceMapURL } }) => {
          if (url.endsWith('.ts')) log(url.split('/').at(-1) + ' ' + sourceMapURL.slice(0, 5));
        });
        session.post('Debugger.enable');
        session.disconnect();
      } }`,
  });
  const { code, output, trace } = await box.run(['node_modules/testjig/dist/entry/cli.js', '--inspect=127.0.0.1:0']);
  assert.equal(code, 0, output);
  assert.deepEqual([...new Set(trace)].sort(), ['a.test.ts data:', 'fixtures.ts data:', 'testjig.config.ts data:']);
});
