import { log, readable, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import {
  dependsOn,
  fixture,
  mark,
  order,
  param,
  parametrize,
  ref,
  retry,
  scope,
  skip,
  suite,
  test,
  timeout,
  useFixtures,
  uses,
  where,
  xfail,
} from 'testjig';
import { docOf } from '../../dist/declare/places.js';
import { recordOf } from '../../dist/declare/registry.js';

it('takes decorators bare or called, in any order, on a method of any name', async () => {
  @mark('db')
  @suite()
  class Any {
    @scope('class') @fixture() wide() {
      log('wide');
    }
    @parametrize('n', [1]) @test() called({ n, wide }) {}
    @test('has a title') titled({ wide }) {}
    @test 'is quoted'() {}
    @test 404() {}
    @test ['com' + 'puted']() {}
  }
  const { results, trace } = await run(Any);
  assert.deepEqual(results, [
    'passed called[1]',
    'passed has a title',
    'passed is quoted',
    'passed 404',
    'passed computed',
  ]);
  assert.deepEqual(trace, ['wide']);
});

it('fails only the test whose decorator has wrong arguments, and says what is right', async () => {
  @suite
  class Wrong {
    @test fine() {}
    @test(7) name() {}
    @test @timeout bare() {}
    @test @timeout('5s') limit() {}
    @test @retry(-1) retries() {}
    @test @order('first') place() {}
    @test @skip(false) reason() {}
    @test @xfail('why', { stritc: false }) option() {}
    @test @xfail({ raises: TypeError }) first() {}
    @test @useFixtures(['db']) list() {}
    @test @dependsOn(undefined) step() {}
    @test @where(true) filter() {}
    @test @parametrize('n', 3) values({ n }) {}
    @test @parametrize('a, b', [[1, 2]]) commas({ a, b }) {}
    @test @parametrize(['a', 'a'], [[1, 2]]) twice({ a }) {}
    @test @parametrize('n', [1], 'ids') options({ n }) {}
  }
  const { messages } = await run(Wrong);
  assert.deepEqual(
    Object.entries(messages).map(([name, text]) => text.replace(`\n  at <${name}>\n`, ' ')),
    [
      'Wrong.name: The argument of @test is 7. It must be a name.',
      'Wrong.bare: @timeout has no arguments. Write @timeout(…).',
      "Wrong.limit: The argument of @timeout is '5s'. It must be milliseconds above 0, or Infinity.",
      'Wrong.retries: The argument of @retry is -1. It must be a whole number, 0 or more.',
      "Wrong.place: The argument of @order is 'first'. It must be a number.",
      'Wrong.reason: The reason of @skip is false. It must be a string.',
      'Wrong.option: @xfail has no option "stritc". Did you mean "strict"?',
      "Wrong.first: @xfail has its options first. Write @xfail('why', { … }).",
      "Wrong.list: The list of @useFixtures is [ [ 'db' ] ]. It must be names.",
      "Wrong.step: The list of @dependsOn is [ undefined ]. It must be names of tests, or a suite's class and any names of its tests.",
      'Wrong.filter: The argument of @where is true. It must be a function.',
      'Wrong.values: The list of values of @parametrize is 3. It must be an iterable, or a function of { options } that gives one.',
      `Wrong.commas: @parametrize has "a, b" for one name. Give it a list: [ 'a', 'b' ].`,
      'Wrong.twice: @parametrize lists "a" twice. Name each value of a row once.',
      "Wrong.options: The last argument of @parametrize is 'ids'. It must be an object with any of ids, indirect, scope.",
    ],
  );
});

it('refuses a decorator that stands in the wrong place', async () => {
  @suite
  class Misplaced {
    @fixture @parametrize('n', [1]) varied() {}
    @fixture @skip skipped() {}
    @fixture @scope('sesion') typo() {}
    @test a({ varied }) {}
    @test b({ skipped }) {}
    @test c({ typo }) {}
    @test @scope('class') scoped() {}
    @mark('slow') lonely() {}
    @test field = () => {};
    @test get accessor() {
      return log('getter');
    }
    @test static shared() {}
  }
  const { messages, trace } = await run(Misplaced);
  assert.deepEqual(trace, []);
  assert.equal(
    messages.a,
    'Misplaced.varied is a fixture, and @parametrize cannot stand on one.\n  at <varied>\nWrite @fixture({ params: […] }).',
  );
  assert.match(messages.b, /^Misplaced\.skipped is a fixture, and @skip cannot stand on one/);
  assert.match(
    messages.c,
    /The scope is 'sesion'\.\n {2}at <typo>\nIt must be one of function, class, module, worker, session, warm\./,
  );
  assert.match(messages.scoped, /is a test, and @scope cannot stand on one/);
  assert.match(messages.lonely, /has @mark, but neither @test nor @fixture/);
  for (const name of ['field', 'accessor', 'shared']) assert.match(messages[name], /is not a public instance method/);
});

it('fails every test of a class whose own decorators are wrong', async () => {
  @suite({ parallel: 2 })
  class Unknown {
    @test a() {}
  }
  @suite
  @test
  class Confused {
    @test b() {}
  }
  assert.deepEqual((await run([Unknown, Confused])).messages, {
    a: 'Unknown: @suite has no option "parallel".\n  at <Unknown>\nIts options are name, uses, incremental, scenario, concurrency.',
    b: 'Confused is a class, and @test stands on methods.\n  at <Confused>\nWrite @suite.',
  });
});

it("throws at the user's line for a mistake that belongs to no test", () => {
  const asInNode = () => test('adds', () => {});
  const circular = () => uses(class {}, undefined);
  const notAMark = () => param(1, { marks: [scope('class')] });
  const wrongMark = () => param(1, { marks: [timeout(0)] });
  const noName = () => ref(7);
  const byHand = () => skip('why')();
  const lines = [asInNode, circular, notAMark, wrongMark, noName, byHand].map((mistake) => {
    try {
      return mistake();
    } catch ({ message }) {
      return readable(message).replaceAll(/\n */g, ' ');
    }
  });
  assert.match(lines[0], /^test\(\) was called with a function, as in node:test.* at <asInNode> .*from 'node:test'\.$/);
  assert.match(lines[1], /^Argument 2 of uses\(\) is undefined, not a class\. at <circular> .*import each other/);
  assert.match(lines[2], /^The "marks" of param\(\) is .* at <notAMark> It must be a list of marks/);
  assert.match(lines[3], /^The argument of @timeout is 0\. at <wrongMark>/);
  assert.equal(lines[4], 'The argument of ref() is 7. at <noName> It must be a name.');
  assert.match(lines[5], /^A decorator was called by hand\. at <byHand>/);
});

it('reads the parameters through a decorator that wraps the method, above or below ours', async () => {
  function wrapped(target, key, descriptor) {
    const inner = descriptor.value;
    descriptor.value = function (...args) {
      log('wrapper');
      return inner.apply(this, args);
    };
  }
  @suite
  class Wrapped {
    @fixture @wrapped *db() {
      yield 'db';
      log('down');
    }
    @wrapped @test reads({ db }) {
      log(db);
    }
  }
  assert.deepEqual((await run(Wrapped)).trace, ['wrapper', 'wrapper', 'db', 'down']);
});

it('tells apart classes that have the same name and the same methods', async () => {
  const lines = [];
  {
    @suite
    class Twin {
      @test asks({ nothing }) {}
    }
    lines.push((await run(Twin)).errors.asks);
  }
  {
    @suite
    class Twin {
      @test asks({ nothing }) {}
    }
    lines.push((await run(Twin)).errors.asks);
  }
  const [first, second] = lines.map((message) => Number(/:(\d+)\n/.exec(message)[1]));
  assert.equal(second - first, 7);
});

it('finds the doc comment of a class and of a method', () => {
  /** The back end. */
  class Documented {
    /** A store. */
    @fixture store() {}
    @fixture bare() {}
  }
  const docs = [undefined, 'store', 'bare'].map((key) => docOf(recordOf(Documented), key));
  assert.deepEqual(docs, ['The back end.', 'A store.', undefined]);
});
