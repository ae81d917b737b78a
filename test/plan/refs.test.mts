import assert from 'node:assert/strict';
import { it } from 'node:test';
import { log, run } from '../support/run.mts';
import { fixture, parametrize, ref, scope, suite, test } from 'testjig';

it("fills in the refs at any depth of a param, in a copy that shares the user's other parts", async () => {
  const given = {
    args: Object.freeze(['-C', { cwd: ref('dir') }]),
    kept: {},
    get trap() {
      return log('read');
    },
  };
  given.self = given;
  let seen;
  @suite
  class Nested {
    @fixture *dir() {
      log('up');
      yield 'home';
      log('down');
    }
    @fixture user({ options }) {
      return options;
    }
    @test
    @parametrize('options', [given, { plain: 1 }])
    runs({ options, user }) {
      assert.equal(user, options);
      seen ??= options;
      log('test');
    }
  }
  const { trace, results } = await run(Nested);
  assert.deepEqual(results, ['passed runs[options0]', 'passed runs[options1]']);
  assert.deepEqual(trace, ['up', 'test', 'down', 'test']);
  assert.deepEqual(seen.args, ['-C', { cwd: 'home' }]);
  assert.ok(seen.kept === given.kept && seen.self === seen);
  assert.equal(given.args[1].cwd.fixture, 'dir');
});

it("fills them in for a fixture's param, brings their params, and reuses a wide instance for an equal value", async () => {
  @suite
  class Wide {
    @fixture({ params: ['a', 'b'] }) @scope('module') dir({ request }) {
      return request.param;
    }
    @fixture({ params: [[ref('dir')]] }) own({ request }) {
      return request.param;
    }
    @fixture @scope('module') server({ request }) {
      log(`server in ${request.param.cwd}`);
    }
    @test @parametrize('server', [{ cwd: ref('dir') }], { indirect: true }) first({ server }) {}
    @test @parametrize('server', [{ cwd: ref('dir') }], { indirect: true }) second({ server }) {}
    @test third({ own }) {
      log(own);
    }
  }
  const { trace, results } = await run(Wide);
  assert.deepEqual(trace, ['server in a', 'a', 'server in b', 'b']);
  assert.deepEqual(results.slice(0, 3), [
    'passed first[server0-a]',
    'passed second[server0-a]',
    'passed third[own0-a]',
  ]);
});

it('checks their names and scopes', async () => {
  @suite
  class Wrong {
    @fixture narrow() {}
    @fixture({ params: [{ x: ref('narrow') }] }) @scope('module') wide() {}
    @test scopes({ wide }) {}
    @test @parametrize('x', [[ref('narow')]]) names({ x }) {}
  }
  const { messages } = await run(Wrong);
  assert.match(messages['scopes[wide0]'], /"wide", which Wrong\.scopes needs, has module scope and asks for "narrow"/);
  assert.match(messages['names[x0]'], /asks for "narow"[^]*Did you mean "narrow"/);
});
