import { boom, log, plan, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, param, parametrize, ref, scope, skip, skipIf, suite, test, where } from 'testjig';
import { errorOf } from '../../dist/report/for-runners.js';

const idsOf = async (Suite, settings) =>
  (await plan(Suite, { settings })).names.map((name) => /\[([^]*)\]/.exec(name)[1]);

it('spells ids that are printable, unique and the same on every run', async () => {
  const values = [
    1,
    1,
    '1_0',
    'a',
    'a',
    null,
    undefined,
    2n,
    /x+/,
    Symbol('s'),
    Map,
    {},
    [1],
    'a\nb\0\u202e',
    'x'.repeat(300),
  ];
  @suite
  class Ids {
    @test @parametrize('v', values) t({ v }) {}
  }
  assert.deepEqual(await idsOf(Ids), [
    '1_1',
    '1_2',
    '1_0',
    'a0',
    'a1',
    'null',
    'undefined',
    '2',
    'x+',
    's',
    'Map',
    'v11',
    'v12',
    String.raw`a\nb\x00\u202e`,
    `${'x'.repeat(200)}…`,
  ]);
});

it('takes an id from param(), then from the decorator, then from the config', async () => {
  @suite
  class Ids {
    @test @parametrize('v', [param(1, { id: 'own' }), 2, 3], { ids: ['lost', 'listed', undefined] }) list({ v }) {}
    @test @parametrize(['a', 'b'], [[1, 2]], { ids: (value, name) => (name === 'a' ? `a=${value}` : undefined) }) made({
      a,
      b,
    }) {}
    @test @parametrize([{ a: param(1, { id: 'cell' }) }]) cells({ a }) {}
  }
  assert.deepEqual(await idsOf(Ids, { ids: (value) => `#${value}` }), ['own', 'listed', '#3', 'a=1-#2', 'cell']);
});

it('takes tuples, objects, any iterable and computed values, with marks on a row or a cell', async () => {
  const once = ['x'].values();
  @suite
  class Rows {
    @fixture({ params: async ({ options }) => options.sizes })
    @scope(({ options }) => options.scope)
    size({ request }) {
      return `${request.scope} ${request.param}`;
    }
    @test @parametrize(['a', 'b'], [[1, 2], param([3, 4], { marks: [skip] })]) tuples({ a, b }) {
      log([a, b]);
    }
    @test @parametrize([{ a: 1 }, { b: 2 }, { a: param(3, { marks: [skip()] }) }]) objects({ a = '-', b = '-' }) {
      log([a, b]);
    }
    @test @parametrize('v', once) first({ v }) {
      log(v);
    }
    @test @parametrize('v', once) again({ v }) {
      log(v);
    }
    @test computed({ size }) {
      log(size);
    }
    @test @parametrize(['size', 'v'], () => new Set([[9, 'v']]), { indirect: ['size'] }) mixed({ size, v }) {
      log([size, v]);
    }
  }
  const { trace } = await run(Rows, { settings: { options: { sizes: [5], scope: 'class' } } });
  assert.deepEqual(trace, ['1,2', '1,-', '-,2', 'x', 'x', 'class 5', 'class 9,v']);
});

it('gives one skipped test for no values', async () => {
  @suite
  class Empty {
    @fixture({ params: [] }) db() {}
    @test fromFixture({ db }) {}
    @test @parametrize([]) rows({ a }) {}
    @test @parametrize('v', [ref('db')]) brought({ v }) {}
  }
  assert.deepEqual(
    Object.entries((await run(Empty)).details).map(([name, { status, reason }]) => `${status} ${name}: ${reason}`),
    [
      'skipped fromFixture: no values for "db"',
      'skipped rows: no values for its params',
      'skipped brought[db]: no values for "db"',
    ],
  );
});

it('fails the test whose values are wrong, and says how', async () => {
  function* endless() {
    for (;;) yield 0;
  }
  @suite
  class Wrong {
    @fixture @scope(() => 'global') scoped() {}
    @test @parametrize(['a', 'b'], [[1, 2], [3]]) short({ a }) {}
    @test @parametrize([1, 2]) unnamed({ a }) {}
    @test @parametrize('a', [1, 2], { ids: ['one'] }) ids({ a }) {}
    @test @parametrize('a', [1], { indirect: ['b'] }) indirect({ a }) {}
    @test @parametrize('a', () => 3) computed({ a }) {}
    @test @parametrize('a', endless()) many({ a }) {}
    @test computedScope({ scoped }) {}
  }
  assert.deepEqual(
    Object.values((await run(Wrong)).messages).map((text) => text.replace(/\n.*\n/, ' ')),
    [
      'Wrong.short has [ 3 ] for row 2 of its values. Each row must be a list with one value for each of a, b.',
      "Wrong.unnamed has 1 for row 1 of its values. Each row must be an object. For plain values, give the name first: @parametrize('n', [1, 2]).",
      'Wrong.ids has 2 values and 1 ids. Give one id for each value.',
      'Wrong.indirect lists "b" as indirect, but does not parametrize it. Its names are a.',
      'Wrong.computed computes 3 for its values. Return an array or another iterable.',
      'Wrong.many has more than 1,000,000 values, and so too many cases. Give it fewer.',
      "Wrong.scoped computes 'global' for its scope. It must be one of function, class, module, worker, session, warm.",
    ],
  );
});

it("fails the tests whose computed parts throw, and keeps the error with only the user's frames", async () => {
  @suite
  class Throws {
    @test @parametrize('a', () => boom('sync')) values({ a }) {}
    @test @parametrize('a', async () => boom('async')) awaited({ a }) {}
    @test @skipIf(() => boom('condition')) marked() {}
    @test @parametrize('a', [1]) @where(() => boom('filter')) filtered({ a }) {}
    @test fine() {}
  }
  @suite
  @skipIf(() => boom('on the class'))
  class Whole {
    @test any() {}
  }
  const { messages, details } = await run([Throws, Whole]);
  assert.deepEqual(messages, {
    values:
      'Throws.values could not be worked out: sync\n  at <values>\nIt was thrown by the function that gives the values of "a".',
    awaited:
      'Throws.awaited could not be worked out: async\n  at <awaited>\nIt was thrown by the function that gives the values of "a".',
    marked:
      'Throws.marked could not be worked out: condition\n  at <marked>\nIt was thrown by the condition of its @skipIf.',
    filtered:
      'Throws.filtered could not be worked out: filter\n  at <filtered>\nIt was thrown by its @where, given { a: 1 }.',
    any: 'Whole could not be worked out: on the class\n  at <Whole>\nIt was thrown by the condition of its @skipIf.',
  });
  const { stack } = errorOf(details.values.failures).cause;
  assert.match(stack, /values\.test\.mts/);
  assert.doesNotMatch(stack, /(src|dist).collect/);
});

it('refuses a promise as a condition, which would always be true', async () => {
  @suite
  class Promised {
    @test @skipIf(async () => false, 'no docker') skipped() {}
    @test @where(async () => false) filtered() {}
  }
  const { messages, results } = await run(Promised);
  assert.deepEqual(results, ['failed skipped', 'failed filtered']);
  assert.equal(
    messages.skipped,
    'Promised.skipped could not be worked out: One of its conditions is a promise.\n  at <skipped>\n' +
      'Await it before the class, or call request.skip() in a fixture.',
  );
});
