// A run of the command never looks greener, or redder, than it is, and can always be stopped.
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { NODE_TEST, withoutCoverage } from '../support/project.mjs';
import { BIN, commandProject, numbered } from './support.mjs';

withoutCoverage();

const major = parseInt(process.versions.node);
const PLAIN = `import { after, it } from 'node:test';`;

describe('the command', { concurrency: 2 }, () => {
  it('finds with --lf a failing test that has been renamed, or whose file has', async (t) => {
    const plain = (name) =>
      `${PLAIN} it('fine', () => {}); it('${name}', () => { log('${name}'); throw new Error('no'); });`;
    const box = commandProject(t, {
      'a.test.ts': plain('before'),
      'b.test.ts': `@suite class B { @test heals() { log('heals'); if (process.env.BREAK) throw new Error('no'); } }`,
    });
    await box.testjig('', { env: { BREAK: '1' } });
    box.edit('a.test.ts', plain('after'));
    const renamed = await box.testjig('--lf');
    assert.deepEqual([renamed.code, renamed.trace.sort()], [1, ['after', 'heals']], renamed.output);

    await box.testjig('', { env: { BREAK: '1' } });
    renameSync(join(box.dir, 'a.test.ts'), join(box.dir, 'c.test.ts'));
    const moved = await box.testjig('--lf');
    assert.deepEqual([moved.code, moved.trace.sort()], [1, ['after', 'heals']], moved.output);
  });

  it('kills a worker that is stuck in a plain test, and runs the rest', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `${PLAIN} it('spins', { timeout: 50 }, () => { for (;;); }); it('next', () => log('next'));
        @suite class A { @test last() { log('last'); } }`,
    });
    const { code, trace, output } = await box.testjig('-n 2');
    assert.deepEqual([code, trace], [1, ['next', 'last']], output);
    assert.match(output, /timed out after 50 ms, stuck in synchronous code/);
  });

  it("does not count a plain test's hooks towards the limit at which its worker is killed", async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `${PLAIN} it('quick', { timeout: 500 }, (t) => t.after(() => sleep(4000)));`,
    });
    const { code, output } = await box.testjig('-n 2');
    assert.equal(code, 0, output);
  });

  it('ends an endless loop in its own process on the second Ctrl-C', async (t) => {
    const box = commandProject(t, { 'a.test.ts': `@suite class A { @test spins() { log('spins'); for (;;); } }` });
    const started = box.startTestjig();
    await started.traced('spins');
    const presses = setInterval(() => started.signal('SIGINT', { group: true }), 1500);
    started.signal('SIGINT', { group: true });
    const { signal, output } = await started.done.finally(() => clearInterval(presses));
    assert.equal(signal, 'SIGKILL');
    assert.match(output, /stuck in synchronous code, so testjig was killed/);
  });

  it('leaves no process in its group, whether it ends by itself or is killed', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `@suite class A { @test async waits() { log('waits'); if (process.env.WAIT) await sleep(60_000); } }`,
    });
    for (const WAIT of ['', '1']) {
      const started = box.startTestjig('', { env: { WAIT } });
      await started.traced('waits');
      if (WAIT) started.signal('SIGKILL');
      // This waits for the pipes to close too.
      await started.done;
      const hasMembers = () => started.signal(0, { group: true });
      for (let left = 500; hasMembers(); await sleep(20)) assert.ok(left--, 'a process stayed in the group');
    }
  });

  it('misses no test in a sound run', async (t) => {
    const box = commandProject(t, {
      ...numbered(
        2,
        (at) => `${PLAIN} it('plain', () => {}); await sleep(1);
          @suite class F${at} {
            @fixture({ params: [1, 2] }) @scope('module') wide() {}
            @fixture @scope('class') absent({ request }) { request.skip('no'); }
            @test first({ wide }) {} @test skips({ absent }) {} @test @dependsOn('skips') second() {}
          }`,
      ),
      'late.test.ts': `${PLAIN} import { describe } from 'node:test'; describe('outer', () => { @suite class Late { @test late() {} } });`,
    });
    for (const args of ['--lf', '--shard 1/2', '--shard 2/2 -n 2', '--setup-plan', '--isolate -k second']) {
      const { code, output } = await box.testjig(args);
      assert.equal(code, 0, `${args}\n${output}`);
    }
  });

  it("keeps Node 26's t.log(), t.workerId and expectFailure", { skip: major < 26 }, async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `${PLAIN} it('known', { expectFailure: true }, () => { throw new Error('no'); });
        it('mended', { expectFailure: true }, () => {});
        it('plain', (t) => { t.log('from plain'); log(t.workerId); });
        @suite class A { @test logs({ t }) { t.log('from suite', { n: 1 }); log(t.workerId); } }`,
    });
    const { code, results, trace, output } = await box.testjig('--reporter tap');
    assert.deepEqual([code, results, trace], [1, ['todo known', 'fail mended', 'pass plain', 'pass logs'], ['1', '1']]);
    assert.match(output, /from plain[^]*from suite \{ n: 1 \}/);
  });
});

describe('a signal that no second one follows', { concurrency: true, skip: process.platform === 'win32' }, () => {
  const BLOCKS = `@suite class A {
    @test blocks() { log('began'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000); log('woke'); }
  }`;
  const TEARS_DOWN_SLOWLY = `@suite class A {
    @fixture async *slow() { yield; await sleep(11_000); log('down'); }
    @test async waits({ slow }) { log('began'); await sleep(60_000); }
  }`;
  for (const args of ['', '--watch']) {
    for (const [what, source, expected] of [
      ['ends a test that is stuck', BLOCKS, ['began']],
      ['waits for a slow teardown', TEARS_DOWN_SLOWLY, ['began', 'down']],
    ]) {
      it(`${what}, under [${args}]`, async (t) => {
        const started = commandProject(t, { 'a.test.ts': source }).startTestjig(args);
        await started.traced('began');
        // As a terminal does when it is closed.
        started.signal('SIGHUP', { group: true });
        const { trace, output } = await started.done;
        assert.deepEqual([trace, /stuck in synchronous code/.test(output)], [expected, source === BLOCKS], output);
      });
    }
  }
});

describe("a file's after hook", { concurrency: 2 }, () => {
  const tail = `it('plain', () => log('plain')); await sleep(50); @suite class A { @test late() { log('late'); } }`;
  const ways = {
    'node --test': NODE_TEST,
    '--test-force-exit': [...NODE_TEST, '--test-force-exit'],
    'the command': [BIN],
  };
  for (const [way, args] of Object.entries(ways)) {
    it(`waits for a suite behind a top-level await, under ${way}`, async (t) => {
      const box = commandProject(t, { 'a.test.ts': `${PLAIN} after(() => log('after')); ${tail}` });
      const { code, trace, output } = await box.run(args);
      assert.deepEqual([code, trace], [0, ['plain', 'late', 'after']], output);
    });
  }

  it('does so too when node:test was in use before testjig was imported', async (t) => {
    const box = commandProject(t, { 'body.ts': `${PLAIN} after(() => log('after')); ${tail}` });
    box.write('early.mjs', `import { before } from 'node:test'; before(() => {});`);
    box.write('a.test.ts', `import './early.mjs'; import './body.ts';`);
    const { code, trace, output } = await box.run();
    assert.deepEqual([code, trace], [0, ['plain', 'late', 'after']], output);
  });
});

it('shows the error of an exit listener that throws', async (t) => {
  const box = commandProject(t, {
    'a.test.ts': `@suite class A { @test t() { process.on('exit', () => { throw new Error('e-exit'); }); } }`,
  });
  const { code, output } = await box.testjig();
  assert.match(output, /An exit listener threw: Error: e-exit\n.*a\.test\.ts:1/);
  assert.equal(code, 1);
});
