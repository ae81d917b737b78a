import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { project } from '../support/project.mjs';

const IMPORTS = `import assert from 'node:assert/strict';
  import { beforeEach } from 'node:test';
  import { fixture, retry, suite, test, timeout, xfail } from 'testjig';\n`;

it('gives each attempt its own mocks, plan, hooks, signal and subtests', async (t) => {
  const box = project(t, {
    'a.test.ts': `${IMPORTS}
    const clock = { read: () => 'real' };
    const seen = [];
    let tries;
    beforeEach((t) => { if (t.fullName.split('>').length < 3) t.fromHook = tries = 0; });
    @suite class A {
      @fixture *row() { yield; seen.push('row down'); }
      @test @retry(1) async state({ t, row }) {
        t.plan(4);
        t.assert.deepEqual([clock.read(), t.fromHook, t.name, t.signal.aborted], ['real', 0, 'state', false]);
        t.mock.method(clock, 'read', () => 'fake');
        t.mock.timers.enable({ apis: ['Date'] });
        t.signal.addEventListener('abort', () => seen.push('aborted'));
        t.before(() => seen.push('before'));
        t.beforeEach(() => seen.push('each'));
        t.after((_, done) => done(void seen.push('after ' + t.passed)));
        await t.test('inner');
        t.assert.ok(true);
        t.assert.equal(++tries, 2);
      }
      @test next() {
        const once = (passed) => ['before', 'each', 'row down', 'after ' + passed, 'aborted'];
        assert.deepEqual([clock.read(), Date.now() > 0, seen], ['real', true, [...once(false), ...once(true)]]);
      }
      @test @retry(1) unmetPlan({ t }) { t.plan(1); if (tries++) t.assert.ok(true); }
      @test @retry(1) failingHook({ t }) { t.after(() => assert(tries++)); }
      @test @retry(1) async nested({ t }) { await t.test('middle', (t) => t.test('deep', () => assert(tries++))); }
      @test @retry(1) async abandons({ t }) { await Promise.race([t.test('hangs', () => tries || new Promise(() => {})), tries ? new Promise(() => {}) : 0]); assert(tries++); }
      @test @xfail('known', { raises: RangeError }) async known({ t }) { await t.test('bug', () => { throw new RangeError(); }); }
    }`,
  });
  const { code, results, output } = await box.run();
  const expected = [
    'pass inner, pass inner, pass state, pass next, pass unmetPlan, pass failingHook',
    'todo deep, todo middle, pass deep, pass middle, pass nested, todo hangs, pass hangs, pass abandons, todo bug, todo known',
  ];
  assert.deepEqual([results.join(', '), code], [expected.join(', '), 0], output);
});

it('lets what fails in the last attempt count', async (t) => {
  const box = project(t, {
    'a.test.ts': `${IMPORTS}
    @suite class A {
      @test @retry(1) async always({ t }) { await t.test('inner', () => assert.fail()); }
      @test @xfail('known', { raises: RangeError }) async other({ t }) { await t.test('bug', () => assert.fail()); }
      @test plan({ t }) { t.plan(1); }
      @test before({ t }) { t.before(async () => assert.fail()); }
      @test after({ t }) { t.skip(); t.after(() => assert.fail('first hook')); t.after(() => assert.fail('second hook')); }
    }`,
  });
  const { code, results, output } = await box.run();
  const expected = 'todo inner, fail inner, fail always, fail bug, fail other, fail plan, fail before, fail after';
  assert.deepEqual([results.join(', '), code], [expected, 1], output);
  assert.match(output, /first hook[^]*second hook/);
});

it('keeps only the snapshots of the last attempt, and compares a retry with them', async (t) => {
  if (!t.assert.snapshot) return t.skip('this Node has no snapshots');
  const box = project(t, {
    'a.test.ts': `${IMPORTS}
    let tries = 0;
    @suite class A {
      @test @retry(1) async shape({ t }) {
        t.assert.snapshot('outer');
        await t.test('inner', (t) => t.assert.snapshot('inner'));
        if (tries++ === 0) assert.fail(t.assert.snapshot('extra'));
      }
    }`,
  });
  await box.run(['--require', 'testjig/register', '--test-update-snapshots', 'a.test.ts']);
  const keys = readFileSync(join(box.dir, 'a.test.ts.snapshot'), 'utf8').match(/A > [^`]*/g);
  assert.deepEqual(keys, ['A > shape 1', 'A > shape > inner 1']);
  assert.equal((await box.run()).code, 0);
});

it('takes back a mock that code makes after it has timed out, and needs no text for a stack', async (t) => {
  const box = project(t, {
    'a.test.ts': `${IMPORTS}
    const clock = { read: () => 'real' };
    let wake;
    @suite class A {
      @test @timeout(1) async slow({ t }) {
        await new Promise((resolve) => (wake = resolve));
        t.mock.method(clock, 'read', () => 'fake');
      }
      @test async next() { wake(); await new Promise(setImmediate); assert.equal(clock.read(), 'real'); }
      @test async frames({ t }) { Error.prepareStackTrace = (_, frames) => frames; await t.test('inner'); }
    }`,
  });
  const { results, output } = await box.run();
  assert.deepEqual(results, ['fail slow', 'pass next', 'pass inner', 'pass frames'], output);
});
