import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { commandProject, numbered, SHOP } from '../cli/support.mjs';

const PIDS = numbered(3, () => `@suite class A { @test t() { log(process.pid); } }`);
const KILL = `process.kill(process.pid, 'SIGKILL')`;
const distinct = ({ trace }) => new Set(trace).size;

describe('-n', () => {
  it('shares the files among long-lived workers', async (t) => {
    const run = await commandProject(t, PIDS).testjig('-n 2');
    assert.deepEqual([run.code, run.trace.length, distinct(run)], [0, 3, 2]);
  });

  it("prints nothing of node:test's own reporter", async (t) => {
    const { output } = await commandProject(t, PIDS).testjig('-n 2 -s');
    assert.doesNotMatch(output, /TAP/);
    assert.match(output, /3 passed/);
  });

  it('has one session, which ends last', async (t) => {
    const { trace, output } = await commandProject(t, SHOP).testjig('-n 2 --setup-show');
    assert.deepEqual(
      [trace[0], trace.slice(1, -1).sort(), trace.at(-1)],
      ['up', ['adds', 'counts', 'pays1', 'pays2'], 'down'],
    );
    assert.match(output, /host.*setup +db/);
  });

  it('gives each worker one of the costly params', async (t) => {
    const { trace } = await commandProject(t, {
      'shared.ts': `export class S { @fixture({ params: ['a', 'b'] }) @scope('worker') db({ request }) { log(request.param + process.pid); } }`,
      ...numbered(3, () => `import { S } from './shared.ts'; @suite class A extends S { @test t({ db }) {} }`),
    }).testjig('-n 2');
    const firstOf = (param) => trace.find((line) => line.startsWith(param)).slice(1);
    assert.notEqual(firstOf('a'), firstOf('b'));
  });

  it('fails the test that a worker died in, skips what depends on it, and runs the rest', async (t) => {
    const { code, results, output } = await commandProject(t, {
      'a.test.ts': `import { it } from 'node:test';
        it('crashes', () => ${KILL}); it('plain', () => {});
        @suite class A { @test first() {} @test dies() { ${KILL}; } @test @dependsOn('dies') needs() {} @test last() {} }`,
    }).testjig('-n 1 --reporter tap');
    assert.deepEqual(
      [code, results],
      [1, ['fail crashes', 'pass plain', 'pass first', 'fail dies', 'skip needs', 'pass last']],
    );
    assert.match(output, /The process died \(SIGKILL\) while this test was running/);
  });

  it('shows where the test that it died in is written', async (t) => {
    const { output } = await commandProject(t, {
      'a.test.ts': `import { it } from 'node:test';
        it('crashes', () => ${KILL});
        @suite class A {
          @test dies() { ${KILL}; } }`,
    }).testjig('-n 1');
    assert.match(output, /FAILED a\.test\.ts::crashes\n[^─]*at a\.test\.ts:2:/);
    assert.match(output, /FAILED a\.test\.ts::A::dies\n[^─]*at a\.test\.ts:4:/);
  });

  it('reports once a file that kills every worker, or that does not load', async (t) => {
    const { trace, output } = await commandProject(t, {
      ...PIDS,
      'a.test.ts': KILL,
      'b.test.ts': 'throw new Error();',
    }).testjig('-n 2');
    assert.equal(trace.length, 3);
    assert.match(output, /3 passed, 2 errors/);
  });

  it('gives up a file whose hook kills the worker, and runs the others', async (t) => {
    const hook = `import { before } from 'node:test'; before(() => ${KILL}); @suite class A { @test t() {} }`;
    const { output } = await commandProject(t, { ...PIDS, 'a.test.ts': hook }).testjig('-n 1');
    assert.match(output, /3 passed, 1 error, 1 not run/);
  });

  it('fails the run when a worker dies in its last teardown', async (t) => {
    const { code, output } = await commandProject(t, {
      'a.test.ts': `@suite class A { @fixture @scope('worker') *w() { yield; ${KILL}; } @test t({ w }) {} }`,
    }).testjig('-n 1');
    assert.equal(code, 1);
    assert.match(output, /worker 1 died \(SIGKILL\) outside any test[^]*1 passed, 1 error/);
  });

  it('fails the run when the workers find different tests', async (t) => {
    const { code, output } = await commandProject(t, {
      'a.test.ts': `@suite class A { @fixture({ params: [process.pid] }) @scope('module') m() {} @test t({ m }) {} }`,
    }).testjig('-n 2');
    assert.equal(code, 1);
    assert.match(output, /have not all found the same tests/);
  });

  it('carries more than a pipe holds', async (t) => {
    const { results } = await commandProject(t, {
      'a.test.ts': `@suite class A { @test @parametrize('n', [1, 2]) t({ n }) { console.log('é'.repeat(900_000)); } }`,
    }).testjig('-n 1 --reporter tap');
    assert.deepEqual(results, ['pass t[1]', 'pass t[2]']);
  });

  it('hands out nothing more after -x', async (t) => {
    const { trace } = await commandProject(
      t,
      numbered(4, () => `@suite class A { @test t() { log('t'); throw new Error(); } }`),
    ).testjig('-n 1 -x');
    assert.deepEqual(trace, ['t']);
  });
});

describe('a signal to a run with workers', () => {
  const waiting = (t, teardown = '') =>
    commandProject(t, {
      'shared.ts': SHOP['shared.ts'],
      'a.test.ts': `import { Shared } from './shared.ts'; @suite class A extends Shared {
        @fixture async *client({ db }) { yield; log('closing'); ${teardown} }
        @test async t({ client }) { log('t'); await sleep(1e5); }
      }`,
    }).startTestjig('-n 1');

  for (const [name, group] of [
    ['SIGINT', true],
    ['SIGTERM', false],
  ]) {
    it(`tears down the workers and then the host on ${name}`, async (t) => {
      const run = waiting(t, `throw new Error('still ' + 'locked');`);
      await run.traced('t');
      run.signal(name, { group });
      const { code, trace, output } = await run.done;
      assert.deepEqual([code, trace], [2, ['up', 't', 'closing', 'down']]);
      assert.match(output, /still locked/);
    });
  }

  it('names what is left after a second Ctrl-C', async (t) => {
    const run = waiting(t, 'await sleep(1e5);');
    await run.traced('t');
    run.signal('SIGINT');
    await run.traced('closing');
    // Under npm, two in quick succession count as one.
    await new Promise((resolve) => setTimeout(resolve, 250));
    run.signal('SIGINT');
    const { code, output } = await run.done;
    assert.equal(code, 2);
    assert.match(output, /Not torn down: "client"/);
  });

  it('leaves no worker behind when the command is killed', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `@suite class A { @fixture *f() { yield; log('down'); } @test async t({ f }) { log('t'); await sleep(1e5); } }`,
    });
    // With -s the worker holds our pipes, so the run is done when it has gone.
    const run = box.startTestjig('-n 1 -s');
    await run.traced('t');
    run.signal('SIGKILL');
    assert.deepEqual((await run.done).trace, ['t', 'down']);
  });
});

describe('isolation', () => {
  it('gives each file a process when the config says so, unless overruled', async (t) => {
    const box = commandProject(t, { ...PIDS, 'testjig.config.ts': 'export default defineConfig({ isolate: true });' });
    assert.equal(distinct(await box.testjig()), 3);
    assert.equal(distinct(await box.testjig('--no-isolate')), 1);
  });

  it("runs the config's setup in each process, before its file loads", async (t) => {
    const { trace } = await commandProject(t, {
      'testjig.config.ts': `export default defineConfig({ async setup({ worker }) { await sleep(1); process.env.DB = 'db' + worker.index; } });`,
      ...numbered(2, () => `log(process.env.DB); @suite class A { @test t() {} }`),
    }).testjig('--isolate -n 1');
    assert.deepEqual(trace, ['db0', 'db0']);
  });

  it("gives each config's files a process, with its own options and the run's id", async (t) => {
    const inPackage = (name) => ({
      [`${name}/testjig.config.ts`]: `export default defineConfig({ options: { ${name}: { default: 'usual' } } });`,
      [`${name}/a.test.ts`]: `@suite class A { @test t({ options, worker }) { log([JSON.stringify(options), process.pid, worker.runId].join(' ')); } }`,
    });
    const box = commandProject(t, { ...inPackage('bank'), ...inPackage('shop') });
    const [bank, shop] = (await box.testjig('--shop big')).trace.map((line) => line.split(' '));
    assert.deepEqual(
      [bank[0], shop[0], bank[1] === shop[1], bank[2] === shop[2]],
      ['{"bank":"usual"}', '{"shop":"big"}', false, true],
    );
    assert.equal((await box.testjig('bank --shop big')).code, 4);
    assert.equal((await box.testjig('--shop big ../shop', { cwd: 'bank' })).code, 0);
  });
});
