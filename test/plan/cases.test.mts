import { boom, log, plan, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import {
  dependsOn,
  fixture,
  mark,
  only,
  order,
  param,
  parametrize,
  ref,
  runsAfter,
  scope,
  skip,
  suite,
  test,
  where,
} from 'testjig';
import { parseExpression } from '../../dist/config/expression.js';

const namesOf = async (classes, options) => (await plan(classes, options)).names.join(' ');

it("multiplies the fixtures' params, the class's rows and the method's, the first varying slowest", async () => {
  @suite
  @parametrize('c', ['c'])
  class Product {
    @fixture({ params: ['f'] }) narrow() {}
    @fixture({ params: ['w'] }) @scope('module') wide() {}
    @test @parametrize('a', [1, 2, 3]) @parametrize('b', [1, 2]) @where(({ a, b }) => a !== b) t({
      b,
      a,
      narrow,
      wide,
    }) {}
  }
  assert.equal(await namesOf(Product), 't[w-f-c-1-2] t[w-f-c-2-1] t[w-f-c-3-1] t[w-f-c-3-2]');
});

it('keeps names unique when ids only collide once they are joined', async () => {
  @suite
  class Joined {
    @test @parametrize('a', ['x', 'x-y']) @parametrize('b', ['y-z', 'z']) t({ a, b }) {}
  }
  assert.equal(await namesOf(Joined), 't[x-y-z0] t[x-z] t[x-y-y-z] t[x-y-z1]');
});

it('refuses too many cases, a name given twice, a name that nothing reads and an unlisted mark', async () => {
  const thousand = Array.from({ length: 1000 }, (_, index) => index);
  @suite
  class Wrong {
    @test @parametrize('a', thousand) @parametrize('b', thousand) @parametrize('c', [1, 2]) huge({ a, b, c }) {}
    @test @parametrize('a', [1]) @parametrize('a', [2]) twice({ a }) {}
    @test @parametrize('size', [1]) unread() {}
    @test @parametrize('db', [1], { indirect: true }) unasked() {}
    @test @mark('slwo') marked() {}
  }
  const { messages } = await run(Wrong, { settings: { marks: ['slow'] } });
  assert.deepEqual(
    Object.entries(messages).map(([name, text]) => text.replace(`\n  at <${name}>\n`, ' ')),
    [
      'Wrong.huge would have 2,000,000 cases, and a test may have at most 1,000,000. Give it fewer values, or list the combinations that matter as the rows of one @parametrize.',
      'Wrong.twice parametrizes "a" twice. Give all its values in one list.',
      'Wrong.unread parametrizes "size", and nothing asks for that name. Add it to the parameter: ({ size }).',
      'Wrong.unasked parametrizes "db", and nothing asks for that name. Ask for the fixture of that name.',
      'Wrong.marked has the mark "slwo", which the config does not list. Did you mean "slow"?',
    ],
  );
});

it("adds what the config's generateTests gives, unless the test has its own values", async () => {
  @fixture
  class Typed {
    constructor({ region }) {
      log(region);
    }
  }
  @suite
  class Generated {
    @fixture client({ region }) {
      log(region);
    }
    @test indirectly({ client }) {}
    @test byType(typed: Typed) {}
    @test @parametrize('region', ['own']) own({ client }) {}
    @test @mark('wrong') wrong() {}
    @test untouched() {}
  }
  async function generateTests({ marks, fixtureNames, options, parametrize: add }) {
    if (marks.has('wrong')) add('region', 7);
    if (fixtureNames.includes('region')) add('region', options.regions);
  }
  const { trace, messages } = await run(Generated, { settings: { generateTests, options: { regions: ['eu', 'us'] } } });
  assert.deepEqual(trace, ['eu', 'us', 'eu', 'us', 'own']);
  assert.deepEqual(Object.keys(messages), ['wrong']);
  assert.match(
    messages.wrong,
    /^What generateTests adds to Generated\.wrong.*is 7\.\n {2}at <wrong>\nIt must be an iterable/,
  );
});

it('pairs cases by the params that they share, also those that a ref() brings', async () => {
  @suite
  class Paired {
    @fixture({ params: ['x', 'y'] }) real({ request }) {
      return request.param;
    }
    @fixture({ params: [ref('real'), { fake: true }] }) db({ request }) {
      return request.param;
    }
    @test writes({ db }) {
      return db === 'y' ? boom() : JSON.stringify(db);
    }
    @test @dependsOn('writes') @parametrize('n', [1]) reads({ db, n, writes }) {
      log(writes);
    }
    @test @dependsOn('writes') all() {
      log('never');
    }
  }
  assert.deepEqual((await run(Paired)).trace, ['"x"', '{"fake":true}']);
});

it('selects by name and by mark, with the prerequisites of what will run', async () => {
  @suite('shop')
  class Orders {
    @test places() {}
    @test('calls off') @dependsOn('places') @mark('slow') cancels() {}
    @test @runsAfter('places') audits() {}
    @test @dependsOn('places') @skip refunds() {}
  }
  const selected = (setting, text) => namesOf(Orders, { settings: { [setting]: parseExpression(text, '-k') } });
  assert.equal(await selected('keywordExpression', 'SHOP and cancels'), 'places calls off');
  assert.equal(await selected('keywordExpression', 'cases.test and audits'), 'audits');
  assert.equal(await selected('keywordExpression', 'mts::shop::audits'), 'audits');
  assert.equal(await selected('markExpression', 'slow'), 'places calls off');
  assert.equal(await selected('markExpression', 'skip'), 'refunds');
});

it('runs only what has @only, and its prerequisites', async () => {
  @suite
  class Focused {
    @test first() {}
    @test @dependsOn('first') @parametrize('n', [1, param(2, { marks: [only] })]) second({ n }) {}
  }
  @suite
  class Other {
    @test other() {}
  }
  assert.equal(await namesOf([Focused, Other]), 'first second[2]');
});

it('orders by @order, and by dependencies before that', async () => {
  @suite
  class Ordered {
    @test @order(-1) last() {}
    @test plain() {}
    @test @order(10) ten() {}
    @test @order(-2) late() {}
    @test @order(2) two() {}
    @test @order(0) @dependsOn('ten') eager() {}
  }
  assert.equal(await namesOf(Ordered), 'two ten eager plain late last');
});

it("lets a class's own test be the prerequisite of the rest, and a runner put some cases first", async () => {
  @suite
  @dependsOn('boots')
  class Booted {
    @test a() {}
    @test boots() {}
    @test b() {}
  }
  assert.equal(await namesOf(Booted), 'boots a b');
  assert.equal(await namesOf(Booted, { selection: { first: ({ name }) => name === 'b' } }), 'boots b a');
});

it('shuffles the same way for the same seed, whatever is selected, and keeps @order', async () => {
  @suite
  class Shuffled {
    @test @parametrize('n', [1, 2, 3, 4, 5, 6]) t({ n }) {}
    @test @order(0) first() {}
  }
  const all = await namesOf(Shuffled, { settings: { shuffle: 7 } });
  const fewer = await namesOf(Shuffled, { settings: { shuffle: 7 }, selection: { select: (cases) => cases.slice(1) } });
  assert.match(all, /^first /);
  assert.equal(fewer, all.replace(' t[1]', ''));
  assert.notEqual(all, await namesOf(Shuffled, { settings: { shuffle: 8 } }));
});

it('regroups by wide params, widest first, and moves nothing that saves nothing', async () => {
  class Shared {
    @fixture({ params: ['s', 't'] }) @scope('session') wide() {}
    @fixture({ params: [1, 2] }) @scope('class') narrow() {}
  }
  @suite
  class Saves extends Shared {
    @test a({ narrow, wide }) {}
    @test b({ wide }) {}
  }
  @suite
  class Stays extends Shared {
    @test c() {}
    @test d({ narrow }) {}
    @test e() {}
  }
  assert.match(await namesOf(Saves), /^(\w\[s\S* ){3}(\w\[t\S* ?){3}$/);
  assert.equal(await namesOf(Stays), 'c d[1] d[2] e');
});
