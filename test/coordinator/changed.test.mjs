import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, it } from 'node:test';
import { changingProject, CONFIG, testFile } from '../support/changes.mjs';

const SHOP = {
  'src/money.ts': 'export const cents = 100;',
  'cart.test.ts': testFile('cart', { head: `import './src/money.ts';` }),
  'mail.test.ts': testFile('mail'),
};
const MONEY = { 'src/money.ts': 'export const cents = 1;' };

/** Each step is what must run, the edits before it, and its flags. */
async function story(t, files, steps) {
  const shop = changingProject(t, files);
  for (const [index, [expected, edits, ...flags]] of steps.entries()) {
    const { ran, output } = await shop.changed(edits, ...flags);
    assert.equal(ran, expected, `Step ${index + 1} ran "${ran}":\n${output}`);
  }
}

describe('--changed', { concurrency: 2 }, () => {
  it('says what it leaves out, and runs everything after damage to its record', async (t) => {
    const shop = changingProject(t, SHOP);
    await shop.changed();
    assert.match((await shop.changed(MONEY)).output, /^Left out 1 of 2 test files/);
    const { code, output } = await shop.changed();
    assert.deepEqual([code, /nothing has changed/.test(output)], [0, true]);
    const cache = 'node_modules/.cache/testjig';
    const record = `${cache}/${readdirSync(`${shop.dir}/${cache}`).find((name) => name.startsWith('inputs-'))}`;
    shop.write(record, shop.read(record).replace('money', 'honey'));
    assert.equal((await shop.changed()).ran, 'cart mail');
  });

  it('remembers a change for the files that a run has not selected', (t) =>
    story(t, SHOP, [['cart mail'], ['', MONEY, 'mail.test.ts'], ['cart']]));

  it('does not take a pass under other retries or time limits', (t) =>
    story(t, SHOP, [
      ['cart mail', {}, '--retries', '1'],
      ['', {}, '--retries', '1'],
      ['cart mail'],
      ['cart mail', {}, '--timeout', '90000'],
      ['cart mail', {}, '--timeout', '90000', '--fixture-timeout', '90000'],
    ]));

  it('runs a file whose test has failed since, in a run without it', async (t) => {
    const mail = testFile('mail', { body: `if (process.env.DOWN) throw new Error('down');` });
    const shop = changingProject(t, { ...SHOP, 'mail.test.ts': mail });
    await shop.changed();
    await shop.run(['node_modules/testjig/dist/entry/cli.js'], { env: { DOWN: '1', TRACE: `${shop.dir}/trace.txt` } });
    assert.deepEqual([(await shop.changed()).ran, (await shop.changed()).ran], ['mail', '']);
  });

  it('runs it in its shard too, until it has passed or is gone', async (t) => {
    const cart = testFile('cart', { body: `if (process.env.DOWN) throw new Error('down');` });
    const shop = changingProject(t, { ...SHOP, 'cart.test.ts': cart });
    const ran = async (edits) => (await shop.changed(edits, '--shard', '1/2')).ran;
    await ran();
    await shop.run(['node_modules/testjig/dist/entry/cli.js'], { env: { DOWN: '1', TRACE: `${shop.dir}/trace.txt` } });
    const renamed = { 'cart.test.ts': cart.replace('class S', 'class Renamed') };
    assert.equal(await ran({ 'trace.txt': '' }), 'cart');
    await shop.run(['node_modules/testjig/dist/entry/cli.js'], { env: { DOWN: '1', TRACE: `${shop.dir}/trace.txt` } });
    assert.deepEqual([await ran({ ...renamed, 'trace.txt': '' }), await ran()], ['cart', '']);
  });

  it('takes no pass from a run that an exit listener has failed', async (t) => {
    const shop = changingProject(t, {});
    for (const failing of ['process.exitCode = 1', 'throw 1']) {
      const edits = { 'a.test.ts': testFile('a', { body: `process.on('exit', () => { ${failing}; });` }) };
      for (const { code, ran } of [await shop.changed(edits), await shop.changed()])
        assert.deepEqual([code !== 0, ran], [true, 'a']);
    }
  });

  it('counts a script in the test folder for a test that starts a process', (t) =>
    story(
      t,
      {
        ...SHOP,
        'test/child.js': '',
        'starts.test.ts': testFile('starts', { body: `execFileSync('true');` }),
      },
      [['cart mail starts'], ['starts', { 'test/child.js': '1;' }], ['starts', { 'test/child.js': null }]],
    ));

  it('counts a new module that takes the place of an imported one, though an @inputs names it', (t) =>
    story(
      t,
      {
        'src/money/index.ts': '',
        'cart.test.ts': testFile('cart', { head: `import './src/money';` }),
        'lint.test.ts': testFile('lint', { marks: `@inputs('src/**')` }),
        'mail.test.ts': testFile('mail'),
      },
      [['cart lint mail'], ['cart lint', MONEY]],
    ));

  it('passes a file of which -k has selected every test', (t) =>
    story(t, SHOP, [['cart', {}, '-k', 'cart'], ['mail']]));

  it('gives a shard its own files, and none the second time', (t) =>
    story(t, SHOP, [
      ['cart', {}, '--shard', '1/2'],
      ['', {}, '--shard', '1/2'],
      ['mail', {}, '--shard', '2/2'],
      ['cart', MONEY],
    ]));

  it('keeps a record for each config', (t) =>
    story(
      t,
      {
        'a/testjig.config.ts': CONFIG,
        'a/a.test.ts': testFile('a', { head: `import '../b/lib.ts';` }),
        'b/testjig.config.ts': CONFIG,
        'b/b.test.ts': testFile('b'),
        'b/lib.ts': '',
        'a/data.csv': '1',
      },
      [['a b'], ['a', { 'a/data.csv': '2' }], ['a b', { 'b/lib.ts': 'export {};' }]],
    ));

  it('passes what a mark skips, and plain tests, but not what skips itself', (t) =>
    story(
      t,
      {
        'marked.test.ts': `log('marked'); ${testFile('never', { marks: '@skip' })}`,
        'plain.test.ts': `import { it } from 'node:test'; it('a', () => log('plain')); it.skip('b', () => {});`,
        'skips.test.ts': `import { it } from 'node:test'; it('a', (t) => { log('skips'); t.skip(); });`,
      },
      [['marked plain skips'], ['skips']],
    ));

  for (const [type, ...flags] of [['module'], ['commonjs'], ['module', '-n', '2']])
    it(`passes no importer of a helper whose plain test failed in another file: ${type} ${flags.join(' ')}`, async (t) => {
      const helper = (body) => ({ 'shared.ts': `import { it } from 'node:test'; it('shared', () => { ${body} });` });
      const importer = (name) => testFile(name, { head: `import './shared.ts';` });
      const shop = changingProject(t, {
        'package.json': JSON.stringify({ type }),
        'a.test.ts': importer('a'),
        'b.test.ts': importer('b'),
        'c.test.ts': testFile('c'),
        ...helper(''),
      });
      const run = (edits) => shop.changed(edits, ...flags).then(({ code, ran }) => [code, ran]);
      assert.deepEqual(await run(), [0, 'a b c']);
      assert.deepEqual(await run(), [0, '']);
      assert.deepEqual(await run(helper('throw 1')), [1, 'a b']);
      assert.deepEqual(await run({ 'a.test.ts': null }), [1, 'b']);
    });

  it('does not pass the users of a fixture whose teardown failed, nor what -x kept from running', (t) =>
    story(
      t,
      {
        ...SHOP,
        'db.ts': `export class Db { @fixture @scope('session') *db() { yield; throw new Error('locked'); } }`,
        'db.test.ts': `import { Db } from './db.ts'; @suite class S extends uses(Db) { @test t({ db }) { log('db'); } }`,
      },
      [
        ['cart db mail', {}, '-n', '2'],
        ['db'],
        ['a', { 'a.test.ts': testFile('a', { body: 'throw 1;' }), ...MONEY }, '-x'],
        ['cart db', { 'a.test.ts': null }],
      ],
    ));

  it('counts the @inputs of a fixture that is asked for late, only for who asks', (t) =>
    story(
      t,
      {
        'seed.ts': `export class Seeds { @fixture @inputs('seeds') seed() {} }`,
        'seeds/1.sql': '',
        ...Object.fromEntries(
          ['asks', 'idle'].map((name) => [
            `${name}.test.ts`,
            `import { Seeds } from './seed.ts'; @suite class S extends uses(Seeds) {
              @test async t({ request }) { log('${name}'); ${name === 'asks' ? `await request.get('seed');` : ''} } }`,
          ]),
        ),
      },
      [['asks idle'], ['asks', { 'seeds/2.sql': '' }]],
    ));

  it('counts what a hosted fixture reads after its set-up', (t) =>
    story(
      t,
      {
        'page.html': '1',
        'names.test.ts': testFile('names', { marks: `@inputs('page.html')` }),
        'site.ts': `import { createServer } from 'node:http'; export class Site { @fixture @scope('session') async *url() {
          const server = createServer((_, response) => response.end(fs.readFileSync('page.html')));
          await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
          yield 'http://127.0.0.1:' + server.address().port; server.close(); } }`,
        'site.test.ts': `import { Site } from './site.ts';
          @suite class S extends uses(Site) { @test async t({ url }) { log('page' + await (await fetch(url)).text()); } }`,
      },
      [
        ['names page1', {}, '--isolate'],
        ['names page2', { 'page.html': '2' }],
      ],
    ));

  it('counts an edit during the run, even one that is taken back', (t) => {
    const body = `if (!fs.existsSync('.done')) { const text = fs.readFileSync('src/money.ts');
      for (const next of ['', text]) fs.writeFileSync('src/money.ts', next); fs.writeFileSync('.done', ''); }`;
    return story(t, { ...SHOP, 'z.test.ts': testFile('z', { body }) }, [['cart mail z'], ['cart z'], ['']]);
  });

  it('keeps the imports of a file that does not load, and forgets those that are gone', (t) =>
    story(t, SHOP, [
      ['cart mail'],
      ['', { 'cart.test.ts': 'class {' }],
      ['cart', { ...MONEY, 'cart.test.ts': testFile('cart') }],
      ['cart mail', { 'src/money.ts': '' }],
    ]));

  it('passes over its own reports and what git ignores, but not the lockfile, a snapshot or a generated package', (t) =>
    story(t, { ...SHOP, '.gitignore': 'tmp/\n' }, [
      ['cart mail', {}, '--timeline', 'time.html', '--reporter', 'junit=junit.xml'],
      ['', { 'tmp/a.txt': '' }],
      ['mail', { 'mail.test.ts.snapshot': '' }],
      ['cart mail', { 'package-lock.json': '{}' }],
      ['cart mail', { 'node_modules/.prisma/client/index.js': '' }],
    ]));

  it('refuses an @inputs that is given a list', async (t) => {
    const shop = changingProject(t, { 'a.test.ts': testFile('a', { marks: `@inputs(['data/**'])` }) });
    const { code, output } = await shop.changed();
    assert.equal(code, 1);
    assert.match(output, /The list of @inputs is [^]*a\.test\.ts:1[^]*each an argument of its own/);
  });
});
