import assert from 'node:assert/strict';
import { it } from 'node:test';
import { log, run } from '../support/run.mts';
import { fixture, parametrize, ref, retry, scope, suite, test, uses } from 'testjig';

class Clients {
  @fixture @scope('module') *client({ backend }) {
    log(`up ${backend}`);
    yield backend;
    log(`down ${backend}`);
  }
}

it('lets a wide fixture ask for the name, and regroups the cases of all suites by it', async () => {
  @suite
  @parametrize('backend', ['x', 'y'], { scope: 'module' })
  class First extends uses(Clients) {
    @test a({ client }) {
      log(`a ${client}`);
    }
  }
  @suite
  class Second extends uses(Clients) {
    @test @parametrize([{ backend: 'x' }, { backend: 'y' }], { scope: 'module' }) b({ client, backend, request }) {
      log(`b ${client} ${backend} ${request.test.params.backend}`);
    }
  }
  const { trace } = await run([First, Second]);
  assert.deepEqual(trace, ['up x', 'a x', 'b x x x', 'down x', 'up y', 'a y', 'b y y y', 'down y']);
});

it('replaces a fixture of that name, unless the value is a ref to it', async () => {
  @suite
  class Replaced extends uses(Clients) {
    @fixture({ params: ['p', 'q'], scope: 'module' }) backend({ request }) {
      return request.param;
    }
    @test @parametrize('backend', ['x', ref('backend')], { scope: 'module' }) a({ client }) {}
  }
  const { trace } = await run(Replaced);
  assert.deepEqual(trace, ['up x', 'down x', 'up p', 'down p', 'up q', 'down q']);
});

it('hands on a promise as it is, and keeps the instance through a retry and the steps of a scenario', async () => {
  const promise = Promise.resolve();
  let attempts = 0;
  @suite
  @parametrize('backend', ['x'], { scope: 'module' })
  class Retried extends uses(Clients) {
    @test @retry(1) @parametrize('given', [promise], { scope: 'class' }) flaky({ client, given }) {
      assert.equal(given, promise);
      assert.equal(++attempts, 2);
    }
  }
  @suite({ scenario: true })
  @parametrize('backend', ['x'], { scope: 'module' })
  class Steps extends uses(Clients) {
    @test first({ client }) {}
    @test second({ client }) {}
  }
  const { trace, results } = await run([Retried, Steps]);
  assert.deepEqual(trace, ['up x', 'down x']);
  assert.deepEqual(results, ['passed flaky[x-given0]', 'passed first[x]', 'passed second[x]']);
});

it('refuses a scope that is too narrow, unknown, or for indirect values', async () => {
  @suite
  class Wrong extends uses(Clients) {
    @test @parametrize('backend', ['x'], { scope: 'class' }) narrow({ client }) {}
    @test @parametrize('backend', ['x'], { scope: 'file' }) unknown({ client }) {}
    @test @parametrize('client', ['x'], { scope: 'class', indirect: true }) indirect({ client }) {}
  }
  const { errors } = await run(Wrong);
  assert.match(errors.narrow, /asks for "backend", .* which has class scope\.\n.*\n.*\{ scope: 'module' \}/);
  assert.match(errors.unknown, /The "scope" of @parametrize is 'file'\.\n.*\nIt must be one of function, class/);
  assert.match(errors.indirect, /has a scope for values that are indirect/);
});
