import assert from 'node:assert/strict';
import { it } from 'node:test';
import { projectFor, underEach } from '../runners/peers.mjs';
import { withoutCoverage } from '../support/project.mjs';

withoutCoverage();

underEach((runner) => {
  it('gives the loader to the threads and forks of a test, and of a hosted fixture', async (t) => {
    const box = projectFor(t, runner, {
      'child.ts': `enum Kind { Typed = 'typed' } log(Kind.Typed);`,
      'shared.ts': `import { fork } from 'node:child_process'; import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
        export async function startBoth() {
          await once(new Worker('./child.ts'), 'exit');
          await once(fork('./child.ts'), 'exit');
        }
        export class Shared { @fixture @scope('session') async hosted() { await startBoth(); } }`,
      'test/a.test.ts': `import { Shared, startBoth } from '../shared.ts';
        @suite class A extends uses(Shared) { @test @timeout(60_000) async starts({ hosted }) { await startBoth(); } }`,
    });
    const { code, trace, output } = await box.run(runner.workers);
    assert.deepEqual([code, trace], [0, ['typed', 'typed', 'typed', 'typed']], output);
  });
});
