// The table of faults in docs/runners.md: everything goes down in order, each error is shown, and the run fails.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { withoutCoverage } from '../support/project.mjs';
import { projectFor, underEach } from './peers.mjs';

withoutCoverage();

const shared = (atTheEnd = '') => `export class Shared {
  @fixture @scope('session') async *server() { log('server up'); yield 1; await sleep(20); log('server down'); ${atTheEnd} }
  @fixture async *row({ server }) { log('row up'); yield; await sleep(20); console.log('closing'); log('row down'); }
}`;
const suiteOf = (members) => `import { Shared } from './shared'; const hang = () => sleep(1_000_000);
  @suite class A extends uses(Shared) { ${members} }`;
const ONE_TEST = ['server up', 'row up', 'test', 'row down', 'server down'];

underEach((runner) => {
  const modes = {
    'with workers': runner.workers,
    ...(runner.kind !== 'vitest' && { 'in one process': runner.oneWorker }),
  };

  for (const [mode, args] of Object.entries(modes)) {
    it(`fails each test for its own fault and goes on, ${mode}`, async (t) => {
      const { code, output, results, trace } = await projectFor(t, runner, {
        'test/shared.ts': shared(),
        'test/a.test.ts': suiteOf(`
          @fixture failsUp({ row, request }) { request.addFinalizer(() => log('finalized')); throw new Error('e-up'); }
          @fixture *failsDown({ row }) { yield; throw new Error('e-down'); }
          @fixture @timeout(50) async hangsUp({ row }) { await hang(); }
          @fixture @timeout(50) async *hangsDown({ row }) { yield; await hang(); }
          @test setUp({ failsUp }) {}
          @test both({ failsDown }) { throw new Error('e-body'); }
          @test @timeout(50) async body({ row }) { await hang(); }
          @test slowUp({ hangsUp }) {}
          @test slowDown({ hangsDown }) {}
          @test exits({ row }) { process.exit(0); }
          @test async stray({ row }) { setTimeout(() => { throw new Error('e-timer'); }); await hang(); }
          @test async rejects({ row }) { void Promise.reject(new Error('e-rejection')); await hang(); }
          @test last() {}`),
      }).run(args);
      const failed = ['body', 'both', 'exits', 'rejects', 'setUp', 'slowDown', 'slowUp', 'stray'];
      assert.deepEqual(results, [...failed.map((name) => `fail ${name}`), 'pass last'], output);
      const rows = Array(7).fill(['row up', 'row down']).flat();
      assert.deepEqual(trace, ['server up', 'row up', 'finalized', 'row down', ...rows, 'server down']);
      for (const text of [
        'e-up',
        'e-body',
        'e-down',
        'e-timer',
        'e-rejection',
        'process.exit(0)',
        'timed out after 50 ms',
      ])
        assert.ok(output.includes(text), `${text} is missing from:\n${output}`);
      assert.ok(code > 0);
    });

    it(`fails the run and no test when a session fixture's teardown throws, ${mode}`, async (t) => {
      const { code, output, results, trace } = await projectFor(t, runner, {
        'test/shared.ts': shared("throw new Error('at-the-end');"),
        'test/a.test.ts': suiteOf("@test passes({ row }) { log('test'); }"),
      }).run(args);
      assert.deepEqual(
        results.filter((line) => !line.includes('testjig')),
        ['pass passes'],
        output,
      );
      assert.deepEqual(trace, ONE_TEST);
      assert.match(output, /The teardown of \\?"server\\?" .* failed: Error: at-the-end/);
      assert.equal(code, 1);
    });

    for (const [signal, group] of [
      ['SIGINT', true],
      ['SIGTERM', false],
    ]) {
      it(`tears down in order before it exits on ${signal}, ${mode}`, async (t) => {
        const run = projectFor(t, runner, {
          'test/shared.ts': shared(),
          'test/a.test.ts': suiteOf(
            "@test async waits({ row }) { log('test'); await hang(); } @test next() { log('never'); }",
          ),
        }).start(args);
        await run.traced('test');
        run.signal(signal, { group });
        const { code, output, trace } = await run.done;
        assert.deepEqual(trace, ONE_TEST, output);
        assert.equal(code, 1);
      });
    }
  }

  it('fails the run and no test when the teardown of a class or worker fixture throws', async (t) => {
    const fails = (scope) => `@suite class A {
      @fixture @scope('${scope}') *wide() { yield; throw new Error('in-${scope}'); }
      @test passes({ wide }) {}
    }`;
    const { code, output, results } = await projectFor(t, runner, {
      'test/a.test.ts': fails('class'),
      'test/b.test.ts': fails('worker'),
    }).run(runner.oneWorker);
    assert.deepEqual(
      results.filter((line) => !line.includes('teardown')),
      ['pass passes', 'pass passes'],
      output,
    );
    assert.match(output, /in-class/);
    assert.match(output, /in-worker/);
    assert.ok(code > 0);
  });

  it('shows the error of a concurrent test that fails after another has ended, and tears it down', async (t) => {
    const { output, results, trace } = await projectFor(t, runner, {
      'test/a.test.ts': `let open; const gate = new Promise((resolve) => (open = resolve));
      @suite({ concurrency: 2 }) class A {
        @fixture *row() { yield; log('row down'); }
        @test first() { setTimeout(open, 100); }
        @test async second({ row }) { await gate; throw new Error('its-' + 'own'); }
      }`,
    }).run();
    assert.deepEqual([results, trace], [['fail second', 'pass first'], ['row down']], output);
    assert.match(output, /its-own/);
  });

  it('still tears the session fixtures down when a worker is killed', async (t) => {
    const { code, output, trace } = await projectFor(t, runner, {
      'test/shared.ts': shared(),
      'test/a.test.ts': suiteOf(
        "@test async dies({ row }) { log('test'); process.kill(process.pid, 'SIGKILL'); await hang(); }",
      ),
    }).run(runner.workers);
    assert.deepEqual([trace[0], trace.at(-1)], ['server up', 'server down'], output);
    assert.ok(code > 0);
  });
});
