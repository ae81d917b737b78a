import assert from 'node:assert/strict';
import { it } from 'node:test';
import { log, run } from '../support/run.mts';
import { fixture, parametrize, ref, suite, test, uses } from 'testjig';

class Backend {
  @fixture port() {
    return 80;
  }
}

it('resolves a name that comes with a class as a bare one, so that an override wins', async () => {
  @suite
  class Overrides extends uses(Backend) {
    @fixture port() {
      return 81;
    }
    @test @parametrize('n', [ref(Backend, 'port'), ...['port'].map(ref)]) async asks({ n, request }) {
      log([n, await request.get(Backend, 'port'), ...(await Promise.all(['port'].map(request.get)))]);
    }
  }
  const { trace, results } = await run(Overrides);
  assert.deepEqual(trace, ['81,81,81', '81,81,81']);
  assert.deepEqual(results, ['passed asks[port0]', 'passed asks[port1]']);
});

it('refuses a class without a name', async () => {
  @suite
  class Nameless {
    @test asks({ request }) {
      return request.get(Backend);
    }
  }
  assert.match((await run(Nameless)).errors.asks, /passes \[class Backend\] to request\.get\(\) for a name/);
  assert.throws(() => ref(Backend), /The argument of ref\(\) is \[class Backend\]/);
});
