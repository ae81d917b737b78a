import { boom, log, never, plan, readable, run } from '../support/run.mts';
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
  assert.deepEqual(details.syncs.notes.map(readable), [
    'Flaky: took 3 attempts, and first failed with: attempt 1 (<throw>)',
  ]);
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
  assert.deepEqual(details.bySetting.notes.map(readable), ['Failed in 2 attempts, first with: why (<throw>)']);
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
    'Flaky: took 2 attempts, and first failed with: slow (<throw>)',
  ]);
});

it('says where the first attempt failed, in a note that stays short', async () => {
  @suite
  class Flaky {
    @test @retry(1) compares({ request }) {
      const attempt = request.test.attempt;
      assert.deepEqual([attempt], [2]);
    }
    @test @retry(1) shouts() {
      throw 'x'.repeat(100_000);
    }
  }
  const { compares, shouts } = (await run(Flaky)).details;
  assert.match(compares.notes[0], /failed with: Expected .* deep-equal \(test\/run\/retries\.test\.mts:\d+\)$/);
  assert.match(shouts.notes[0], /first with: x{1000}\.\.\.$/);
});

it('does not take a body that never runs for an expected failure', async () => {
  @suite
  class Slip {
    @test @xfail *generates() {}
  }
  assert.match((await run(Slip)).errors.generates, /is a generator, so its body never runs/);
});

it("keeps a scenario's step failed when the runner retries it", async () => {
  @suite({ scenario: true })
  class Checkout {
    @fixture cart() {
      return [];
    }
    @test fills({ cart }) {
      cart.push('tea');
    }
    @test empties({ cart }) {
      assert.deepEqual(cart, []);
    }
    @test leaves() {}
  }
  const { cases, engine } = await plan(Checkout);
  const statuses = [];
  for (const index of [0, 1, 1, 1, 2]) statuses.push((await engine.runCase(cases[index])).status);
  await engine.close();
  assert.deepEqual(statuses, ['passed', 'failed', 'failed', 'failed', 'skipped']);
});

it("tells of a teardown's error that the runner's retry would hide", async () => {
  let closes = 0;
  @suite
  class Leaky {
    @fixture *pool() {
      yield;
      if (closes++ === 0) boom('leaked');
    }
    @test queries({ pool }) {}
  }
  const { cases, engine } = await plan(Leaky);
  await engine.runCase(cases[0]);
  const { status, notes } = await engine.runCase(cases[0]);
  await engine.close();
  assert.equal(status, 'passed');
  assert.deepEqual(notes.map(readable), [
    'The teardown of "pool" (function scope, <pool>) failed in the attempt before: leaked',
  ]);
});
