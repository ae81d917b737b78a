// Locks between real processes. test/run/locks has the rules.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { projectFor, underEach, withImports } from '../runners/peers.mjs';
import { NODE_TEST, project } from '../support/project.mjs';

const COMMAND = 'node_modules/testjig/dist/entry/cli.js';
const HEAD = "import { inject, lock } from 'testjig'; import { readFileSync } from 'node:fs';";
const untilTraced = (count, word) =>
  `while (readFileSync('trace.txt', 'utf8').split('${word}').length <= ${count}) await sleep(10);`;

/** Two files that ask for the lock at the same time. The sleep only gives a broken lock the time to show itself. */
const rivals = (inside = "log('in'); await sleep(150); log('out');") =>
  Object.fromEntries(
    ['a', 'b'].map((name) => [
      `${name}.test.ts`,
      `${HEAD} @suite class A {
        @test async meets() { log('ready'); ${untilTraced(2, 'ready')} }
        @test @lock('smtp') async sends() { ${inside} }
      }`,
    ]),
  );
const projectOf = (t, files) =>
  project(t, Object.fromEntries(Object.entries(files).map(([name, source]) => [name, withImports(name, source)])));
const IN_TURN = 'ready ready in out in out';

underEach((runner) => {
  it('has one holder at a time', async (t) => {
    const { code, output, trace } = await projectFor(t, runner, rivals()).run([
      ...runner.workers,
      'a.test.ts',
      'b.test.ts',
    ]);
    assert.deepEqual([code, trace.join(' ')], [0, IN_TURN], output);
  });
});

it('has one holder at a time under --isolate', async (t) => {
  const { output, trace } = await projectOf(t, rivals()).run([COMMAND, '--isolate', '-n', '2']);
  assert.equal(trace.join(' '), IN_TURN, output);
});

it('shows the waits in --durations and the timeline', async (t) => {
  // Tests start in order, so `b` has asked for the lock by the time that `c` lets `a` end.
  const source = `${HEAD} let open; const gate = new Promise((resolve) => (open = resolve));
    @suite({ concurrency: 3 }) class A {
      @test @lock('smtp') a() { return gate; }
      @test @lock('smtp') b() {}
      @test c() { open(); }
    }`;
  const { run, read } = projectOf(t, { 'a.test.ts': source });
  const { output } = await run([COMMAND, '--durations', '5', '--timeline', 'run.html']);
  assert.match(
    output,
    /Longest waits for locks\n.* a\.test\.ts::A::b \(for the lock "smtp", held by a\.test\.ts::A::a\)/,
  );
  assert.match(read('run.html'), /"waits":true.*A::b waits for the lock \\"smtp\\"/);
});

it('shows the waits of plain tests too', async (t) => {
  const source = `${HEAD} import { describe, it } from 'node:test';
    let open; const gate = new Promise((resolve) => (open = resolve));
    class S { @fixture @lock('smtp') inbox() {} }
    describe('A', { concurrency: 3 }, () => {
      it('a', inject(S, ({ inbox }) => gate));
      it('b', inject(S, ({ inbox }) => {}));
      it('c', inject(S, () => open()));
    });`;
  const { output } = await projectOf(t, { 'a.test.ts': source }).run([COMMAND, '--durations', '5']);
  assert.match(output, /Longest waits for locks\n.* a\.test\.ts::A::b \(for the lock "smtp", held by a\.test\.ts::/);
});

it('claims for a scenario the locks of a prerequisite that runs between its steps', async (t) => {
  const { code, output, trace } = await projectOf(t, {
    'a.test.ts': `${HEAD} @suite export class A { @test @lock('y') makes() { log('makes'); } }`,
    'b.test.ts': `${HEAD} import { A } from './a.test.ts'; @suite({ scenario: true }) class B {
      @test @lock('x') one() { log('one'); }
      @test @dependsOn(A) two() { log('two'); }
    }`,
  }).run([...NODE_TEST, 'b.test.ts']);
  assert.deepEqual([code, trace], [0, ['one', 'makes', 'two']], output);
});

it('frees the locks of a process that dies', async (t) => {
  const files = rivals("log('in'); process.kill(process.pid, 'SIGKILL');");
  const { code, trace } = await projectOf(t, files).run([...NODE_TEST, '--test-concurrency=2']);
  assert.deepEqual([code, trace.join(' ')], [1, 'ready ready in in']);
});

it('ends a wait on Ctrl-C', async (t) => {
  // The holder keeps the lock until the other process is down, so only the signal can end that one's wait.
  const source = (name) => `${HEAD} @suite({ concurrency: 2 }) class A {
    @fixture({ scope: 'module', autouse: true }) *file() { yield; log('down'); }
    @fixture @lock('smtp') async *inbox() { yield; ${untilTraced(1, 'down')} }
    @test async sends({ inbox }) { log('in'); await sleep(600_000); }
    @test hasAsked() { log('${name} has asked'); }
  }`;
  const { start } = projectOf(t, { 'a.test.ts': source('a'), 'b.test.ts': source('b') });
  const running = start([COMMAND, '-n', '2']);
  for (const line of ['a has asked', 'b has asked', 'in']) await running.traced(line);
  running.signal('SIGINT', { group: true });
  const { code, output, trace } = await running.done;
  assert.deepEqual([code, trace.slice(3)], [2, ['down', 'down']], output);
});

it('skips the tests that wait when -x stops the run', async (t) => {
  // The holder stays until the wait has ended, which the fixture's teardown tells.
  const { run } = projectOf(t, {
    'a.test.ts': `${HEAD} @suite class A { @test @lock('x') async holds() { log('in'); ${untilTraced(1, 'down')} } }`,
    'b.test.ts': `${HEAD} @suite class Before { @test async meets() { ${untilTraced(1, 'in')} } }
      @suite({ concurrency: 2 }) class B {
        @test @lock('x') waits() { log('ran'); }
        @test hasAsked({ file }) { log('asked'); }
        @fixture @scope('module') *file() { yield; log('down'); }
      }`,
    'c.test.ts': `${HEAD} @suite class C { @test async fails() { ${untilTraced(1, 'asked')} assert.fail(); } }`,
  });
  const { code, output, trace } = await run([COMMAND, '-n', '3', '-x']);
  assert.deepEqual([code, trace], [1, ['in', 'asked', 'down']], output);
});

it('does not hand the lock of the test that trips -x to another of its suite', async (t) => {
  const source = `${HEAD} @suite({ concurrency: 2 }) class A {
    @test @lock('x') async fails() { log('in'); await sleep(10); assert.fail(); }
    @test @lock('x') waits() { log('ran'); }
  }`;
  const { code, output, trace } = await projectOf(t, { 'a.test.ts': source }).run([COMMAND, '-x']);
  assert.deepEqual([code, trace], [1, ['in']], output);
});

it('lets a session that a test opens use the locks of that test', async (t) => {
  const source = `${HEAD} import { openSession } from 'testjig/core';
    class S { @fixture @lock('x') mailbox() {} }
    @suite class A { @test @lock('x') async seeds() {
      const session = openSession();
      await session.run(S, ({ mailbox }) => log('seeded')).finally(() => session.close());
    } }`;
  const { code, output, trace } = await projectOf(t, { 'a.test.ts': source }).run();
  assert.deepEqual([code, trace], [0, ['seeded']], output);
});

it('lets a plain test inside another use its locks, and refuses it any more', async (t) => {
  const source = `${HEAD} import { it } from 'node:test';
    class S { @fixture @lock('x') mailbox() {} @fixture @lock('y') port() {} }
    it('outer', inject(S, async ({ mailbox, t }) => {
      await t.test('same', inject(S, ({ mailbox }) => log('same')));
      await t.test('no lock', inject(S, ({ t }) => t.test('deeper', inject(S, ({ mailbox }) => log('deeper')))));
      await t.test('more', inject(S, ({ port }) => log('more')));
    }));`;
  const { output, trace } = await projectOf(t, { 'a.test.ts': source }).run();
  assert.deepEqual(trace, ['same', 'deeper'], output);
  assert.match(output, /needs the lock "y", inside a test that holds other locks/);
});
