// What only node:test itself can show. Each test starts real processes.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { transformSync } from '@swc/core';
import { NODE_TEST, packageRoot, project } from '../support/project.mjs';

const IMPORTS = `import { dependsOn, fixture, inject, only, parametrize, scope, suite, test, timeout, uses } from 'testjig';
  import { it } from 'node:test'; import { setTimeout as sleep } from 'node:timers/promises'; import { log } from './log.cjs';\n`;
const DIRECTLY = ['--require', 'testjig/register', '--test-reporter=tap', 'a.test.ts'];
const SHARED = `export class Shared {
  @fixture @scope('worker') async *wide() { log('wide up'); yield; await sleep(10); log('wide down'); }
  @fixture @scope('module') async *file({ wide }) { log('file up'); yield; await sleep(10); log('file down'); }
  @fixture async *each() { yield; await sleep(10); log('each down'); }
  @fixture @scope('worker') *leaky() { yield; throw new Error('would not close'); }
}`;
const USES_SHARED = `import { Shared } from './shared.ts';`;
const major = Number.parseInt(process.versions.node);

/** Each source begins on line 3 of its file. */
function withSources(t, sources, files = {}) {
  const entries = Object.entries({ 'shared.ts': SHARED, ...sources }).map(([name, source]) => [name, IMPORTS + source]);
  return project(t, { ...Object.fromEntries(entries), ...files });
}
const withSource = (t, source) => withSources(t, { 'a.test.ts': `${USES_SHARED} ${source}` });

const FAILING = `interface Erased {
  a: string }
@suite class Orders {
  @test
  fails() {
    throw new Error('wrong');
  }
  @test typo({ nothing }) {}
}`;

for (const flags of [[], ['--enable-source-maps']]) {
  it(`reports a test at the user's line, with no frame of the library ${flags}`, async (t) => {
    const { code, output } = await withSource(t, FAILING).run([...flags, ...NODE_TEST]);
    const places = [...output.matchAll(/location: '.*?a\.test\.ts:(\d+:\d+)'/g)].map(([, place]) => place);
    assert.deepEqual([code, places], [1, ['7:3', '10:9', '5:14']]);
    assert.match(output, /fails \(.*a\.test\.ts:8:11\)/);
    assert.match(output, /no fixture has that name\.\s+at a\.test\.ts:10/);
    assert.equal(output.includes(packageRoot), false);
  });
}

it('runs only what a name filter selects and needs, and still fails for a wide teardown', async (t) => {
  const { run } = withSource(
    t,
    `@suite class A extends uses(Shared) {
    @test first({ leaky }) { return 'result'; }
    @test @dependsOn('first') wanted({ first }) { log(first); }
    @test other({ file }) {}
  }`,
  );
  const { code, output, trace, results } = await run([...NODE_TEST, '--test-name-pattern=wanted']);
  assert.deepEqual([code, trace, results.includes('pass wanted')], [1, ['result'], true]);
  assert.match(
    output,
    /Ran its prerequisites first: first[^]*would not close|would not close[^]*Ran its prerequisites/,
  );
});

it("shows a wide teardown's error and a forgotten suite in junit, and fails no innocent test", async (t) => {
  const { run } = withSource(
    t,
    `@suite class A extends uses(Shared) { @test innocent({ leaky }) {} }
    class Forgotten { @test lost() {} }`,
  );
  const { code, output } = await run(['--require', 'testjig/register', '--test', '--test-reporter=junit']);
  assert.equal(code, 1);
  assert.match(output, /<testcase name="innocent"[^>]*\/>/);
  assert.match(output, /<failure[^>]*would not close/);
  assert.match(output, /<failure[^>]*Forgotten has @test methods/);
});

for (const type of ['module', 'commonjs']) {
  it(`fails a ${type} file that throws while it loads, and runs none of its suites`, async (t) => {
    const source = `@suite class A { @test runs() { log('ran'); } } throw new Error('half loaded');`;
    const { code, output, trace } = await withSources(
      t,
      { 'a.test.ts': source },
      { 'package.json': JSON.stringify({ type }) },
    ).run();
    assert.deepEqual([code, trace], [1, []]);
    assert.match(output, /half loaded/);
  });
}

it('fails a file that exits before its suites could run', async (t) => {
  const { code, output } = await withSource(t, `@suite class A { @test runs() {} } process.exit(0);`).run(DIRECTLY);
  assert.equal(code, 1);
  assert.match(output, /ended before the test file had loaded/);
});

it('fails a file whose params never come, or whose function for them exits', async (t) => {
  const waiting = (values) => `@suite class A { @test @parametrize('n', ${values}) t({ n }) {} }`;
  const { code, results, output } = await withSources(t, {
    'a.test.ts': waiting('() => new Promise(() => {})'),
    'b.test.ts': waiting('async () => process.exit(0)'),
  }).run();
  assert.deepEqual([code, results.map((result) => result.split(' ')[0])], [1, ['fail', 'fail']], output);
  assert.match(output, /while its suites were being planned/);
});

it('takes @only for the mark that --test-only asks for', async (t) => {
  const { code, trace } = await withSource(
    t,
    `@suite class A {
      @test first() { log('first'); }
      @test other() { log('other'); }
      @test @only @timeout(60_000) @dependsOn('first') chosen() { log('chosen'); throw new Error('wrong'); }
    }`,
  ).run(['--test-only', ...DIRECTLY]);
  assert.deepEqual([code, trace], [1, ['first', 'chosen']]);
});

it('leaves --test-rerun-failures no test that has not passed to take for passed', { skip: major < 24 }, async (t) => {
  const { run } = withSource(
    t,
    `const { SECOND } = process.env;
    const check = (name, isFine) => { log(name); if (!isFine) throw new Error('wrong'); };
    class Sizes { @fixture({ params: [1, 2, 3] }) size({ request }) { return request.param; } }
    it('sized', inject(Sizes, ({ size }) => check('size ' + size, size !== 2)));
    @suite class A { @test steady() { log('steady'); } @test first() { check('first', SECOND); } }
    @suite class B { @test @dependsOn(A, 'first') second() { log('second'); } }
    class Base { @test inherited() { check(this.constructor.name, this.constructor.name === 'C'); } }
    if (!SECOND) { @suite class C extends Base {} }
    @suite class D extends Base {}`,
  );
  const flags = ['--test-rerun-failures=state.json', ...NODE_TEST];
  await run(flags);
  const { trace } = await run(flags, { env: { SECOND: '1' } });
  assert.deepEqual(trace, ['size 2', 'first', 'second', 'D']);
});

it('runs a CommonJS file once, though a test has emptied require.cache', async (t) => {
  const source = `log('loaded'); @suite class A { @test t() { delete require.cache[__filename]; } }`;
  const { code, trace } = await withSources(t, { 'a.test.ts': source }, { 'package.json': '{}' }).run();
  assert.deepEqual([code, trace], [0, ['loaded']]);
});

it('runs a file directly, around plain tests that it awaits at top level', async (t) => {
  const { run } = withSource(
    t,
    `await it('before', () => {});
    @suite class A extends uses(Shared) { @test a({ file }) {} }
    await it('between', () => {});
    await sleep(20);
    @suite class B extends uses(Shared) { @test b({ file }) {} }`,
  );
  const { code, results, trace } = await run(DIRECTLY);
  assert.deepEqual([code, results], [0, ['pass before', 'pass between', 'pass a', 'pass b']]);
  assert.deepEqual(trace, ['wide up', 'file up', 'file down', 'wide down']);
});

it('tears everything down under --test-force-exit', async (t) => {
  const { run } = withSource(
    t,
    `it('plain', () => {});
    @suite class A extends uses(Shared) { @test a({ file, leaky }) { setInterval(() => {}, 1000); } }`,
  );
  const { code, trace, output } = await run([...NODE_TEST, '--test-force-exit']);
  assert.deepEqual([code, trace], [1, ['wide up', 'file up', 'file down', 'wide down']]);
  assert.match(output, /would not close/);
});

it('keeps modules apart and shares the worker scope with no isolation', { skip: major < 22 }, async (t) => {
  const source = (name) =>
    `${USES_SHARED} await sleep(10); @suite class A extends uses(Shared) { @test ${name}({ file }) {} }`;
  const { run } = withSources(t, { 'a.test.ts': source('a'), 'b.test.ts': source('b') });
  const { code, trace, results } = await run([
    ...NODE_TEST,
    `--${major < 24 ? 'experimental-' : ''}test-isolation=none`,
  ]);
  // Node also lists a file that had no tests yet when its import ended.
  assert.deepEqual([code, results.filter((result) => !result.endsWith('.ts'))], [0, ['pass a', 'pass b']]);
  assert.deepEqual(trace, ['wide up', 'file up', 'file down', 'file up', 'file down', 'wide down']);
});

// Before Node 24, --test-timeout limits each file, and ends it by a signal.
it("tears down before the next test when the runner's own limit ends one", { skip: major < 24 }, async (t) => {
  const { run } = withSource(
    t,
    `@suite class A extends uses(Shared) {
    @test async hangs({ each }) { await sleep(600_000); }
    @test @timeout(60_000) async outlasts() { await sleep(300); log('outlasted'); }
  }`,
  );
  const { code, trace, results } = await run([...NODE_TEST, '--test-timeout=100']);
  assert.deepEqual([code, trace, results], [1, ['each down', 'outlasted'], ['fail hangs', 'pass outlasts']]);
});

it('keeps fixtures up for subtests, awaited or not, and counts their failures', async (t) => {
  const { run } = withSource(
    t,
    `@suite class A extends uses(Shared) {
    @test hasty({ t, each }) { t.test('slow', (_, done) => setTimeout(() => done(log('slow')), 50)); }
    @test async parent({ t }) {
      await t.test('broken', () => { throw new Error('in a subtest'); });
    }
    @test @dependsOn('parent') dependent() {}
    @test async lenient({ t }) {
      await t.test('known', { todo: true }, () => { throw new Error(); });
      await t.test('found', (subtest) => { subtest.todo(); throw new Error(); });
    }
  }`,
  );
  const { code, results, trace, output } = await run();
  assert.deepEqual([code, trace], [1, ['slow', 'each down']]);
  assert.equal(
    results.join(', '),
    'pass slow, pass hasty, fail broken, fail parent, skip dependent, todo known, todo found, pass lenient',
  );
  assert.match(output, /location: '.*a\.test\.ts:6:\d+'/);
});

it("lets neither t.skip() nor t.todo() hide a teardown's error", async (t) => {
  const { run } = withSource(
    t,
    `@suite class A {
    @fixture *leaks() { yield; throw new Error('leak'); }
    @test skips({ t, leaks }) { t.skip(); }
    @test defers({ t, leaks }) { t.todo(); }
    @test skipped({ t }) { t.skip('later'); }
    @test deferred({ t }) { t.todo('later'); throw new Error('known'); }
    @test begun({ t }) { t.todo(); }
  }`,
  );
  assert.deepEqual((await run(DIRECTLY)).results, [
    'fail skips',
    'fail defers',
    'skip skipped',
    'todo deferred',
    'todo begun',
  ]);
});

it('fails under CI for an @only, even one that the selection leaves out', async (t) => {
  const { run } = withSource(t, `@suite class A { @test @only focused() {} @test wanted() {} }`);
  const { code, output } = await run(DIRECTLY, { env: { CI: 'true', TESTJIG_ARGS: '-k wanted' } });
  assert.equal(code, 1);
  assert.match(output, /A\.focused has @only, and CI is set/);
});

it("runs an imported test file's suite only as a prerequisite", async (t) => {
  const { run } = withSources(t, {
    'a.test.ts': `import { Signup } from './z.test.ts';
      @suite class Login { @test @dependsOn(Signup, 'registers') logsIn({ registers }) { log(registers); } }`,
    'z.test.ts': `@suite export class Signup { @test registers() { return 'ann'; } @test other() { log('other'); } }`,
  });
  const { results, trace, output } = await run(DIRECTLY);
  assert.deepEqual([results, trace], [['pass logsIn'], ['ann']]);
  assert.match(output, /Signup\.registers \(from z\.test\.ts, again in this process\)/);
});

const PRECOMPILED = `// @ts-nocheck
import { fixture, parametrize, scope, suite, test } from 'testjig';
import { log } from '../log.cjs';
@suite class Orders {
  @fixture @scope('class') async *store() { yield 'store'; log('down'); }
  @test @parametrize('n', [1]) async places({ store, n }) { log(store + n); }
  @test typo({ stor }) {}
}`;

for (const [mode, isLegacy] of [
  ['legacy', true],
  ['standard', false],
]) {
  it(`runs what tsc has compiled with ${mode} decorators, with no loader`, async (t) => {
    const compilerOptions = {
      target: 'es2022',
      module: 'nodenext',
      outDir: 'out',
      rootDir: 'src',
      sourceMap: true,
      noCheck: true,
      types: [],
      experimentalDecorators: isLegacy,
      emitDecoratorMetadata: isLegacy,
    };
    const { run } = project(t, { 'src/a.test.ts': PRECOMPILED, 'tsconfig.json': JSON.stringify({ compilerOptions }) });
    assert.equal((await run([join(packageRoot, 'node_modules/typescript/bin/tsc')])).output, '');
    const { results, trace, output } = await run([
      '--enable-source-maps',
      '--test',
      '--test-reporter=tap',
      'out/a.test.js',
    ]);
    assert.deepEqual(
      [results, trace],
      [
        ['pass places[1]', 'fail typo'],
        ['store1', 'down'],
      ],
    );
    assert.match(output, /at src\/a\.test\.ts:7\s+Did you mean "store" \(class scope, src\/a\.test\.ts:5\)/);
  });
}

for (const [mode, transform] of [
  ['legacy', { legacyDecorator: true }],
  ['standard', { decoratorVersion: '2022-03' }],
]) {
  it(`runs what swc has compiled with ${mode} decorators, with no loader and no source map`, async (t) => {
    const jsc = { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform };
    const { code } = transformSync(PRECOMPILED, { swcrc: false, jsc });
    const { results, trace } = await project(t, { 'out/a.test.js': code }).run(['--test', '--test-reporter=tap']);
    assert.deepEqual(
      [results, trace],
      [
        ['pass places[1]', 'fail typo'],
        ['store1', 'down'],
      ],
    );
  });
}
