import { boom, log, never, readable, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { dependsOn, fixture, param, parametrize, retry, scope, suite, test, timeout, xfail } from 'testjig';

it('gives each attempt a fresh instance and fresh function fixtures, and counts a late pass as a pass', async () => {
  let attempts = 0;
  @suite
  class Flaky {
    calls = 0;
    @fixture @scope('class') *wide({ request }) {
      log('wide');
      yield;
      log(`wide ${request.outcome.status}`);
    }
    @fixture *narrow({ wide, request }) {
      yield;
      log(request.outcome.status);
    }
    @test @retry(5) syncs({ narrow }) {
      log(++this.calls);
      return ++attempts < 3 ? boom(`attempt ${attempts}`) : 'synced';
    }
    @test @dependsOn('syncs') reads({ syncs }) {
      log(syncs);
    }
  }
  const { trace, details } = await run(Flaky);
  assert.deepEqual(trace, ['wide', '1', 'failed', '1', 'failed', '1', 'passed', 'synced', 'wide passed']);
  assert.deepEqual(details.syncs.notes, ['Flaky: took 3 attempts, and first failed with: attempt 1']);
});

it('takes the nearest number of retries, and retries only what may end differently', async () => {
  @suite
  class Failing {
    @fixture narrow() {
      boom();
    }
    @fixture @scope('class') wide() {
      boom();
    }
    @test bySetting() {
      boom('why');
    }
    @test @retry(0) once() {
      boom();
    }
    @test @parametrize('n', [param(1, { marks: [retry(3)] })]) byCase({ n }) {
      boom();
    }
    @test @timeout(1) slow() {
      return never();
    }
    @test inSetUp({ narrow }) {}
    @test inWideSetUp({ wide }) {}
    @test @xfail expected() {
      boom();
    }
    @test skips({ request }) {
      request.skip();
    }
  }
  const { details } = await run(Failing, { settings: { retries: 1 } });
  assert.equal(
    Object.entries(details)
      .map(([name, { attempts }]) => `${name} ${attempts}`)
      .join(', '),
    'bySetting 2, once 1, byCase[1] 4, slow 2, inSetUp 2, inWideSetUp 1, expected 1, skips 1',
  );
  assert.deepEqual(details.bySetting.notes, ['Failed in 2 attempts, first with: why']);
});

it("shows an earlier attempt's teardown error beside a late pass", async () => {
  let attempts = 0;
  @suite
  class Flaky {
    @fixture *socket() {
      yield;
      if (attempts === 1) boom('leak');
    }
    @test @retry(1) syncs({ socket }) {
      if (++attempts === 1) boom('slow');
    }
  }
  assert.deepEqual((await run(Flaky)).details.syncs.notes.map(readable), [
    'The teardown of "socket" (function scope, <socket>) failed in attempt 1: leak',
    'Flaky: took 2 attempts, and first failed with: slow',
  ]);
});
