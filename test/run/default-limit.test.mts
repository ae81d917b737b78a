import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, suite, test } from 'testjig';
import { log, run } from '../support/run.mts';

it('gives each set-up and clean-up the default limit anew', async (t) => {
  // The default limit keeps no process alive.
  const alive = setInterval(() => {}, 1000);
  t.after(() => clearInterval(alive));
  const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve));

  @suite
  class Waiting {
    @fixture async quick() {}
    @fixture async stuckUp({ request }) {
      await aborted(request.signal);
    }
    @fixture async *stuckDown({ request }) {
      yield;
      await aborted(request.signal);
    }
    @test first({ quick, stuckUp }) {}
    @test second({ stuckDown }) {
      log('second');
    }
    @test third({ quick }) {
      log('third');
    }
  }
  const { trace, results, errors } = await run(Waiting, { settings: { fixtureTimeout: 20 } });
  assert.deepEqual(trace, ['second', 'third']);
  assert.deepEqual(results, ['failed first', 'failed second', 'passed third']);
  assert.match(errors.first, /^The set-up of "stuckUp".*timed out after 20 ms/);
  assert.match(errors.second, /^The teardown of "stuckDown".*timed out after 20 ms/);
});
