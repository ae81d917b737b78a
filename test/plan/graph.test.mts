import { log, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { dependsOn, fixture, parametrize, ref, runsAfter, scope, suite, test } from 'testjig';

it('fails the tests that an unknown name touches, before anything is set up', async () => {
  @suite
  class Orders {
    @fixture @scope('module') store() {
      log('store');
    }
    @fixture cart({ warehouse }) {}
    @fixture self({ self }) {}
    @test cancels({ store, stor }) {}
    @test deep({ store, cart }) {}
    @test own({ self }) {}
    @test result({ fine }) {}
    @test @parametrize('v', [ref('stroe'), 1]) value({ v }) {}
    @test fine() {}
  }
  const { messages, trace, results } = await run(Orders);
  assert.deepEqual([trace, results.slice(-2)], [[], ['passed value[1]', 'passed fine']]);
  assert.equal(
    messages.cancels,
    'Orders.cancels asks for "stor", and no fixture has that name.\n  at <cancels>\nDid you mean "store" (module scope, <store>)?',
  );
  assert.match(
    messages.deep,
    /^The fixture "cart", which Orders\.deep needs, asks for "warehouse".*\n {2}at <cart>\n.*visible: .*cart, .*tmpPath/,
  );
  assert.match(messages.own, /asks for its own name, and overrides no fixture/);
  assert.match(messages.result, /add @dependsOn\('fine'\)\.$/);
  assert.match(messages['value[stroe]'], /Did you mean "store"/);
});

it('shows a cycle, and names both sides of a request for a narrower scope', async () => {
  @suite
  class Wrong {
    @fixture farm({ hen }) {}
    @fixture hen({ egg }) {}
    @fixture egg({ hen }) {}
    @fixture narrow() {}
    @fixture @scope('module') pool({ narrow }) {}
    @fixture @scope('class') context({ t }) {}
    @test cycle({ farm }) {}
    @test narrower({ pool }) {}
    @test builtin({ context }) {}
    @test @parametrize('narrow', [1]) value({ pool }) {}
  }
  const { messages } = await run(Wrong);
  assert.match(
    messages.cycle,
    /^Wrong\.cycle needs fixtures that ask for each other: hen -> egg -> hen\.\n {2}at <hen>\n/,
  );
  assert.deepEqual(messages.narrower.split('\n'), [
    'The fixture "pool", which Wrong.narrower needs, has module scope and asks for "narrow" (function scope, <narrow>), which would go down before it.',
    '  at <pool>',
    `Widen "narrow" to @scope('module'), or narrow "pool" to @scope('function').`,
  ]);
  assert.match(messages.builtin, /asks for "t" \(function scope, built in\)[^]*Do without it/);
  assert.match(messages.value, /a value of the test's own[^]*indirect: true/);
});

it('refuses a fixture or a param called request, which nobody could ask for', async () => {
  @suite
  class Shadowed {
    @fixture request() {}
    @test a({ request }) {}
  }
  @suite
  class Parametrized {
    @test @parametrize('request', ['GET /']) b({ request }) {}
  }
  assert.deepEqual((await run([Shadowed, Parametrized])).messages, {
    a: 'Shadowed.a sees a fixture called "request", and that name is reserved.\n  at <request>\nGive it another name.',
    b: 'Parametrized.b has a param called "request", and that name is reserved.\n  at <b>\nGive it another name.',
  });
});

it('lets a direct param replace a fixture for all who ask, and a ref() give that fixture back', async () => {
  @suite
  class Replaced {
    @fixture({ params: ['x', 'y'] }) name({ request }) {
      return request.param;
    }
    @fixture greeting({ name }) {
      return `hello ${name}`;
    }
    @test @parametrize('name', ['ann', ref('name')]) greets({ greeting }) {
      log(greeting);
    }
  }
  assert.deepEqual((await run(Replaced)).trace, ['hello ann', 'hello x', 'hello y']);
});

it('refuses steps that are unknown, circular or ambiguous', async () => {
  class Lends {}
  @suite
  class Steps {
    @fixture({ name: 'places' }) rival() {}
    @test places() {}
    @test @parametrize('n', [1, 2]) varied({ n }) {}
    @test @dependsOn('plaices') typo() {}
    @test @runsAfter('unheardOf') unknown() {}
    @test @dependsOn(Lends) notASuite() {}
    @test @dependsOn('egg') hen() {}
    @test @runsAfter('hen') egg() {}
    @test @dependsOn('hen') behind() {}
    @test @dependsOn('places') both({ places }) {}
    @test @dependsOn('varied') several({ varied }) {}
  }
  const { messages, details } = await run(Steps);
  assert.equal(
    messages.typo,
    'Steps.typo depends on "plaices", and Steps has no such test.\n  at <typo>\nDid you mean "places"?',
  );
  assert.match(messages.unknown, /runs after "unheardOf"[^]*Its tests are places, varied, /);
  assert.match(messages.notASuite, /depends on Lends, which is not a @suite/);
  assert.match(messages.egg, /^These tests wait for each other: Steps\.hen -> Steps\.egg -> Steps\.hen\./);
  assert.equal(details.behind.reason, 'depends on hen, which failed');
  assert.match(messages.both, /both a test that it depends on and a fixture \(function scope, <rival>\)/);
  assert.match(messages.several, /asks for the result of "varied", and depends on 2 cases of that name/);
});
