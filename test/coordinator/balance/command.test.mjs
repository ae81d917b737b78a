import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { project } from '../../support/project.mjs';

const IMPORTS = "import { fixture, order, scope, suite, test, uses } from 'testjig'; import { log } from './log.cjs';";
const suiteOf = (name, asks = '', marks = '') =>
  `${IMPORTS} import { S } from './s.ts'; @suite class A extends uses(S) { @test ${marks} t({ ${asks} }) { log('${name}'); } }`;
const FILES = {
  's.ts': `${IMPORTS} export class S { @fixture({ scope: 'session', params: [1, 2] }) db() { return new Promise((done) => setTimeout(done, 5)); } }`,
  'a.test.ts': suiteOf('a'),
  'b.test.ts': suiteOf('b', 'db'),
  'c.test.ts': "import { it } from 'node:test'; import { log } from './log.cjs'; it('plain', () => log('c'));",
};
const timingsOf = (a, b1, b2, c) =>
  JSON.stringify({
    version: 1,
    fixtures: {},
    files: {
      'a.test.ts': [{ ms: a }],
      'b.test.ts': [b1, b2].map((ms, index) => ({ params: `db[${index + 1}]`, ms })),
      'c.test.ts': [{ ms: c }],
    },
  });

function commandIn(t, files) {
  const made = project(t, { ...FILES, ...files });
  return { ...made, testjig: (...args) => made.run(['node_modules/testjig/dist/entry/cli.js', ...args]) };
}

it('saves each part of each file with what it needs, and nothing of a run that was cut short', async (t) => {
  const { testjig, read, write, dir } = commandIn(t);
  assert.equal((await testjig('-n', '1', '--save-timings', 'out/t.json')).code, 0);
  const { fixtures, files } = JSON.parse(read('out/t.json'), (key, value) => (key === 'ms' ? undefined : value));
  assert.deepEqual(Object.keys(fixtures), ['s.ts::db[1]', 's.ts::db[2]']);
  assert.deepEqual(files, {
    'a.test.ts': [{}],
    'b.test.ts': [1, 2].map((id) => ({ params: `db[${id}]`, needs: [`s.ts::db[${id}]`] })),
    'c.test.ts': [{}],
  });

  write('a.test.ts', suiteOf('a', 'unknown'));
  assert.match((await testjig('-x', '--save-timings', 'cut.json')).output, /cut\.json is not written/);
  assert.ok(!existsSync(join(dir, 'cut.json')));
});

it('gives shards that read the same timings the same fingerprint, and each test to one of them', async (t) => {
  const { testjig } = commandIn(t, { 't.json': timingsOf(10, 900, 20, 30) });
  const runs = [];
  for (const [shard, path] of [
    ['1/2', 't.json'],
    ['2/2', 't*.json'],
    ['2/2', 'none.json'],
  ])
    runs.push(await testjig('--shard', shard, '--timings', path));
  const [first, second, other] = runs.map(({ output }) => /Fingerprint of the split: (\w{8})/.exec(output)[1]);
  assert.deepEqual([runs[0].trace.join(), runs[1].trace.join()].sort(), ['a,b,c', 'b']);
  assert.equal(first, second);
  assert.notEqual(first, other);
  assert.match(runs[2].output, /No file matches --timings none\.json/);

  const { code, output } = await testjig('--timings', 't.json', 'package.json');
  assert.deepEqual([code, /Keep the shell from expanding/.test(output)], [4, true]);
});

it('starts the longest first, unless a test has an order', async (t) => {
  const { testjig, write } = commandIn(t, { 't.json': timingsOf(10, 1, 1, 30) });
  const orderUnder = async (...flags) =>
    (await testjig('a.test.ts', 'c.test.ts', '--timings', 't.json', '-n', '1', ...flags)).trace;
  assert.deepEqual(await orderUnder(), ['c', 'a']);
  assert.deepEqual(await orderUnder('--isolate'), ['c', 'a']);
  write('a.test.ts', suiteOf('a', '', '@order(0)'));
  assert.deepEqual(await orderUnder(), ['a', 'c']);
});

it('saves what the plain tests of a file need', async (t) => {
  const { testjig, read } = commandIn(t, {
    'c.test.ts': `import { it } from 'node:test'; import { inject } from 'testjig'; import { S } from './s.ts';
      it('plain', inject(S, ({ db }) => {}));`,
  });
  await testjig('c.test.ts', '--save-timings', 't.json');
  assert.deepEqual(JSON.parse(read('t.json')).files['c.test.ts'][0].needs, ['s.ts::db[1]', 's.ts::db[2]']);
});

it('keeps the old timings when no test ran, or --changed or --lf left some out', async (t) => {
  const { testjig, read, write } = commandIn(t, { 'a.test.ts': suiteOf('a', 'unknown') });
  await testjig('--changed', '--save-timings', 't.json');
  const saved = read('t.json');
  write('b.test.ts', suiteOf('b'));
  for (const flags of [['--lf'], ['--changed'], ['-k', 'nothing']]) {
    assert.match((await testjig(...flags, '--save-timings', 't.json')).output, /t\.json is not written/);
    assert.equal(read('t.json'), saved);
  }
});

it('keeps a test in the shard of its prerequisite, when --lf or --changed leaves that file out', async (t) => {
  const dependent = (body) => `import { dependsOn, suite, test } from 'testjig'; import { log } from './log.cjs';
    import { A } from './a.test.ts'; @suite class B { @test @dependsOn(A) t() { ${body} } }`;
  const { testjig, write } = commandIn(t, {
    'a.test.ts': suiteOf('a').replace('class', 'export class'),
    'b.test.ts': dependent("log('fails'); throw new Error('no');"),
  });
  const traceOf = async (...flags) => (await testjig('--shard', '1/2', ...flags)).trace.join();
  assert.equal(await traceOf('--changed'), 'a,fails,c');
  assert.equal(await traceOf('--lf'), 'a,fails');
  write('b.test.ts', dependent("log('passes');"));
  assert.equal(await traceOf('--changed'), 'a,passes');
  assert.equal(await traceOf('--changed'), '');
});

it('runs under --changed an unchanged file that an edit to another has brought to this shard', async (t) => {
  const { testjig, write } = commandIn(t, {
    'c.test.ts': `import { dependsOn, suite, test } from 'testjig';
      import { A } from './a.test.ts'; import { A as B } from './b.test.ts';
      @suite class C { @test @dependsOn(A) @dependsOn(B) t() {} }`,
    'a.test.ts': suiteOf('a').replace('class', 'export class'),
    'b.test.ts': suiteOf('b').replace('class', 'export class'),
  });
  const traceOf = async () => (await testjig('--shard', '2/2', '--changed')).trace.join();
  assert.equal(await traceOf(), '');
  write('c.test.ts', suiteOf('c'));
  assert.equal(await traceOf(), 'b');
  assert.equal(await traceOf(), '');
});
