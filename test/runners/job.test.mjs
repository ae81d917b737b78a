import assert from 'node:assert/strict';
import { it } from 'node:test';
import { commandProject } from '../cli/support.mjs';

const plain = (text) => `import { after, afterEach, before, beforeEach, describe, it } from 'node:test'; ${text}`;

const NESTED = {
  'a.test.ts': plain(`
    describe('sums', () => {
      before(() => log('before sums'));
      it('adds', async (t) => { log('adds'); await t.test('twice', () => { if (process.env.BREAK) throw new Error('off by one'); }); });
      it.skip('carries');
    });
    await it('divides', () => log('divides'));
    it.todo('rounds');`),
  'b.test.ts': `@suite class B { @test @mark('slow') t() { log('class'); } }`,
};

it('runs and counts plain tests among the suites', async (t) => {
  const { code, results } = await commandProject(t, NESTED).testjig('--reporter tap');
  assert.deepEqual(
    [code, results],
    [0, ['pass twice', 'pass adds', 'skip carries', 'pass divides', 'todo rounds', 'pass t']],
  );
});

it('chooses them as it does any test, and runs no hook of a suite that is left out', async (t) => {
  const box = commandProject(t, NESTED);
  assert.deepEqual((await box.testjig('-k divides')).trace, ['divides']);
  assert.deepEqual((await box.testjig('-m slow')).trace, ['class']);
  assert.deepEqual((await box.testjig('a.test.ts::sums::adds::twice')).trace, ['before sums', 'adds']);
  assert.equal((await box.testjig('a.test.ts::sums::subtracts')).code, 4);
});

for (const [args, code, results] of [
  ['-k kept', 0, ['pass kept']],
  ['a.test.ts::outer::kept -n 1', 0, ['pass kept']],
  ['-m slow', 5, []],
  ['--shard 2/2', 5, []],
  ['-x', 1, ['pass kept', 'fail breaks']],
]) {
  it(`reports nothing of a describe that ${args} leaves out`, async (t) => {
    const run = await commandProject(t, {
      'a.test.ts': plain(`
        describe('outer', () => { it('kept', () => {}); it('breaks', () => { throw 1; }); describe('inner', () => { it('a', () => {}); }); });
        describe('other', () => { beforeEach(() => log('hook')); it('b', () => {}); it.todo('c'); describe('deep', () => { it('d', () => {}); }); });`),
    }).testjig(`${args} --reporter tap`);
    assert.deepEqual([run.code, run.results, run.trace], [code, results, []]);
  });
}

it('shows the error of a describe that throws, whatever is selected', async (t) => {
  const box = commandProject(t, { 'a.test.ts': plain(`describe('d', () => { throw new Error('no such table'); });`) });
  const { code, output } = await box.testjig('-k other');
  assert.equal(code, 1);
  assert.match(output, /Error: no such table/);
});

it('counts the failing hook of a describe as one error, whatever is inside', async (t) => {
  const { output } = await commandProject(t, {
    'a.test.ts': plain(
      `describe('d', () => { before(() => { throw 1; }); describe('e', () => { it('t', () => {}); }); });`,
    ),
  }).testjig();
  assert.match(output, /1 failed, 1 error in/);
});

it('lists the tests of a describe, and fails none', async (t) => {
  const { code, output } = await commandProject(t, NESTED).testjig('--collect-only');
  assert.equal(code, 0);
  assert.match(output, /sums::adds[^]*5 tests collected/);
});

it('stops at them and remembers them', async (t) => {
  const box = commandProject(t, NESTED);
  assert.deepEqual((await box.testjig('-x', { env: { BREAK: '1' } })).trace, ['before sums', 'adds']);
  assert.deepEqual((await box.testjig('--lf')).trace, ['before sums', 'adds']);
});

it('runs each once under -n', async (t) => {
  assert.deepEqual((await commandProject(t, NESTED).testjig('-n 2')).trace.sort(), [
    'adds',
    'before sums',
    'class',
    'divides',
  ]);
});

it("keeps a file's top-level hooks to that file, and gives a shared module's to all", async (t) => {
  const { trace } = await commandProject(t, {
    'hooks.ts': plain(`before(() => log('open')); after(() => log('close')); afterEach(() => log('reset'));`),
    'a.test.ts':
      plain(`import './hooks.ts'; before(() => log('before a')); after(() => log('after a')); beforeEach(() => log('each a'));
      @suite class A { @test t() { log('a'); } }`),
    'b.test.ts': plain(`import './hooks.ts'; it('b', () => log('b'));`),
  }).testjig();
  assert.deepEqual(trace, ['open', 'before a', 'each a', 'a', 'reset', 'after a', 'b', 'reset', 'close']);
});

it('runs a suite that is declared inside a describe', async (t) => {
  const box = commandProject(t, {
    'a.test.ts': plain(`describe('d', () => { @suite class A { @test t() { log('t'); } @test u() { log('u'); } } });`),
  });
  assert.deepEqual((await box.testjig('--shard 1/2')).trace, ['t', 'u']);
  assert.deepEqual((await box.testjig('a.test.ts::A::u -n 1')).trace, ['u']);
  assert.match((await box.testjig('--collect-only')).output, /2 tests collected/);
});

it('shares the session with inject()', async (t) => {
  const { trace, results } = await commandProject(t, {
    'a.test.ts': plain(`class S { @fixture @scope('session') *s() { log('up'); yield 7; log('down'); } }
      it('injected', inject(S, ({ s }) => log(s)));
      @suite class A extends S { @test t({ s }) { log(s + 1); } }`),
  }).testjig('--reporter tap');
  assert.deepEqual(
    [trace, results],
    [
      ['up', '7', '8', 'down'],
      ['pass injected', 'pass t'],
    ],
  );
});

it('lets node:test have the last word on a case that uses its context', async (t) => {
  const { results, output } = await commandProject(t, {
    'a.test.ts': `@suite class A {
      @test async sub({ t }) { await t.test('inner', () => { throw new Error(); }); }
      @test notes({ t }) { t.diagnostic('as ' + t.fullName); }
      @test later({ t }) { t.todo(); }
    }`,
  }).testjig('--reporter tap');
  assert.deepEqual(results, ['fail inner', 'fail sub', 'pass notes', 'todo later']);
  assert.match(output, /# as A > notes/);
});

it('fails the run for whatever goes wrong around them, and goes on', async (t) => {
  const { code, output, trace } = await commandProject(t, {
    'a.test.ts': plain(`
      it('waits', () => new Promise(() => {}));
      it('leaks', () => void setImmediate(() => { throw new Error('late-' + 'error'); }));
      describe('hooked', () => { before(() => { throw new Error('hook-' + 'error'); }); it('never', () => log('never')); });
      describe('broken', () => { throw new Error('describe-' + 'error'); });
      after(() => { throw new Error('after-' + 'error'); });
      after(() => log('second after'));`),
    'b.test.ts': plain(`before(() => { throw new Error('before-' + 'error'); }); it('never', () => log('never'));`),
    'c.test.ts': plain(`it('runs', () => log('runs'));`),
  }).testjig();
  assert.deepEqual([code, trace], [1, ['second after', 'runs']]);
  assert.match(output, /never settle/);
  assert.deepEqual([...new Set(output.match(/\w+(?=-error)/g))].sort(), [
    'after',
    'before',
    'describe',
    'hook',
    'late',
  ]);
});

it('cancels one on a signal, and runs its hooks', async (t) => {
  const run = commandProject(t, {
    'a.test.ts': plain(`describe('d', () => {
      after(() => log('after')); it('waits', () => { log('waits'); return sleep(1e5); }); it('next', () => log('next'));
    });`),
  }).startTestjig();
  await run.traced('waits');
  run.signal('SIGTERM');
  const { code, trace } = await run.done;
  assert.deepEqual([code, trace], [2, ['waits', 'after']]);
});

it('reaches 100% only with the last file, when suites are declared inside a describe', async (t) => {
  const text = plain(`describe('d', () => { @suite class A { @test t() {} } });`);
  const { output } = await commandProject(t, { 'a.test.ts': text, 'b.test.ts': text }).testjig('--isolate -n 1 -v');
  assert.deepEqual(output.match(/\d+%/g), ['66%', '100%']);
});

for (const [args, summary] of [
  ['-k divides', '1 passed, 4 deselected'],
  ['-m slow -n 2', '1 passed, 4 deselected'],
  ['a.test.ts::divides --isolate', '1 passed, 3 deselected'],
  ['-k divides --collect-only', '1 test collected, 4 deselected'],
]) {
  it(`counts those that ${args} leaves out as deselected`, async (t) => {
    const { output } = await commandProject(t, NESTED).testjig(args);
    assert.match(output, new RegExp(`^${summary}( in |$)`, 'm'));
  });
}

it('counts what is deselected once, also in a late suite and after a process died', async (t) => {
  const { output } = await commandProject(t, {
    'a.test.ts': plain(`it('unwanted', () => {});
      describe('d', () => { @suite class A { @test t() {} @test unwanted() {} } });`),
    'b.test.ts': plain(`it('dies', () => process.kill(process.pid, 'SIGKILL')); it('unwanted', () => {});`),
  }).testjig(['-k', 'not unwanted', '-n', '1']);
  assert.match(output, /^1 passed, 1 failed, 3 deselected in /m);
});
