// Tests share their process with testjig, and may do anything to it.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { BIN, commandProject } from '../cli/support.mjs';
import { NODE_TEST, withoutCoverage } from '../support/project.mjs';

withoutCoverage();

const WAYS = { 'node --test': NODE_TEST, 'the command': [BIN], '-n 2': [BIN, '-n', '2'] };
const SHARED = `export class Shared {
  @fixture @scope('session') *db() { log('db up'); yield { rows: [1] }; log('db down'); }
  @fixture *row({ db }) { yield db.rows[0]; log('row down'); }
}`;
const suiteOf = (members, top = '') => ({
  'shared.ts': SHARED,
  'a.test.ts': `import { Shared } from './shared.ts'; ${top} @suite class A extends uses(Shared) { ${members} }`,
});

for (const [way, args] of Object.entries(WAYS)) {
  describe(`under ${way}`, { concurrency: 2 }, () => {
    it('runs, and tells the place of a failure, with frozen intrinsics', async (t) => {
      const box = commandProject(t, {
        ...suiteOf(
          `@test @parametrize('n', [1]) passes({ row, n, mock, tmpPath }) { log('passes ' + row); }
          @test typed(clock: Clock) { log('typed ' + clock.hour); }
          @test misspelt({ rwo }) {}
          @test fails() { throw new Error('declined'); }`,
          '@fixture class Clock { hour = 9; }',
        ),
        'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
      });
      const { code, trace, output } = await box.run(['--frozen-intrinsics', ...args]);
      assert.deepEqual([code, trace], [1, ['db up', 'passes 1', 'row down', 'typed 9', 'db down']], output);
      assert.match(output, /a\.test\.ts:4/);
      assert.match(output, /Did you mean "row"/);
    });

    const mocks = {
      Promise: `for (const name of ['resolve', 'reject', 'all', 'allSettled', 'race']) mock(Promise, name); mock(globalThis, 'Promise');`,
      'JSON, Date and the clock': `mock(JSON, 'parse'); mock(JSON, 'stringify'); mock(Date, 'now'); mock(globalThis, 'Date');
        mock(process, 'hrtime'); mock(globalThis, 'setTimeout'); mock(globalThis, 'setImmediate'); mock(globalThis, 'queueMicrotask');`,
      nextTick: `mock(process, 'nextTick');`,
      net: `mock(net, 'connect'); mock(net, 'createConnection'); mock(net.Socket.prototype, 'connect'); mock(net, 'Socket');`,
    };
    for (const [mocked, body] of Object.entries(mocks)) {
      it(`reaches the host, and reports a stray error, while ${mocked} is mocked`, async (t) => {
        const files = suiteOf(
          `@fixture @scope('class') *mocked() { ${body} yield; for (const undo of undos) undo(); }
          @test first({ mocked }) {}
          @test hosted({ mocked, row }) { log('got ' + row); }
          @test async stray({ mocked, row }) { later(() => { throw new Error('stray'); }); await sleep(60_000, 0, { ref: false }); }
          @test last({ mocked }) { log('last'); }`,
          `import net from 'node:net'; const later = setImmediate; const undos = [];
          function mock(owner, name) { const real = owner[name]; owner[name] = function () {}; undos.push(() => (owner[name] = real)); }`,
        );
        const { code, trace, output } = await commandProject(t, files).run(args);
        assert.deepEqual([code, trace], [1, ['db up', 'got 1', 'row down', 'row down', 'last', 'db down']], output);
        // node:test's own report is a stream, which stops for good when one of its ticks is dropped.
        if (mocked === 'nextTick' && args === NODE_TEST) return;
        assert.match(output, /1 failed, 3 passed|3 passed, 1 failed|# pass 3\n# fail 1/);
      });
    }

    it('guards and tears down after a test has removed every listener', async (t) => {
      const box = commandProject(
        t,
        suiteOf(`@test removes({ db }) { process.removeAllListeners(); }
          @test async stray({ row }) { setImmediate(() => { throw new Error('stray'); }); await sleep(60_000, 0, { ref: false }); }
          @test async waits({ row }) { process.removeAllListeners(); await sleep(1); log('waits'); await sleep(60_000); }`),
      );
      const started = box.start(args);
      await started.traced('waits');
      started.signal('SIGINT', { group: true });
      const { code, trace, output } = await started.done;
      assert.deepEqual(trace, ['db up', 'row down', 'waits', 'row down', 'db down'], output);
      assert.notEqual(code, 0);
    });

    it('stays red whatever an exit listener does, and turns red when one throws', async (t) => {
      const box = commandProject(
        t,
        suiteOf(
          `@test listens() { process.on('exit', () => eval(process.env.AT_EXIT)); if (process.env.FAILS) throw new Error('declined'); }`,
        ),
      );
      const cleared = await box.run(args, { env: { FAILS: '1', AT_EXIT: 'process.exitCode = 0; process.exit(0)' } });
      assert.equal(cleared.code, 1, cleared.output);
      const thrown = await box.run(args, { env: { AT_EXIT: 'throw new Error("at exit")' } });
      assert.notEqual(thrown.code, 0, thrown.output);
    });
  });
}

it('ends the run when a hosted fixture has left Promise mocked', async (t) => {
  const files = suiteOf('@test first({ row }) {}');
  files['shared.ts'] = SHARED.replace(
    "log('db up');",
    'Promise.all = Promise.resolve = globalThis.Promise = function () {};',
  );
  const { code, trace, output } = await commandProject(t, files).run();
  assert.deepEqual([code, trace], [0, ['row down', 'db down']], output);
});
