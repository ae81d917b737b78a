import { boom, log, plan, readable, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { it } from 'node:test';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  dependsOn,
  fixture,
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
} from 'testjig';

function* traced(name) {
  log(`${name} up`);
  yield name;
  log(`${name} down`);
}

it('sets each fixture up once for its scope, and ends narrow scopes first', async () => {
  class Shared {
    @fixture @scope('session') session() {
      return traced('session');
    }
    @fixture @scope('worker') worker() {
      return traced('worker');
    }
    @fixture @scope('module') module() {
      return traced('module');
    }
    @fixture @scope('class') group() {
      return traced('class');
    }
    @fixture each() {
      return traced('function');
    }
    @fixture @scope('session') unused() {
      log('unused');
    }
  }
  @suite
  class First extends uses(Shared) {
    @test a({ each, group, module }) {}
    @test b({ each, group, session, worker }) {}
  }
  @suite
  class Second extends uses(Shared) {
    @test c({ group, module }) {}
  }
  const { trace } = await run([First, Second]);
  assert.equal(
    trace.join(', '),
    'module up, class up, function up, function down, session up, worker up, function up, function down, ' +
      'class down, class up, class down, module down, worker down, session down',
  );
});

it('opens autouse fixtures, then @useFixtures, then the keys, each after its requests and widest first', async () => {
  class Outer {
    @fixture({ autouse: true }) outer() {
      log('outer');
    }
  }
  @suite
  @useFixtures('onClass')
  class Ordered extends uses(Outer) {
    @fixture key({ deep, wide }) {
      log('key');
    }
    @fixture deep() {
      log('deep');
    }
    @fixture @scope('module') wide() {
      log('wide');
    }
    @fixture onMethod() {
      log('onMethod');
    }
    @fixture onClass() {
      log('onClass');
    }
    @fixture({ autouse: true }) inner() {
      log('inner');
    }
    @test @useFixtures('onMethod') runs({ key }) {}
  }
  assert.deepEqual((await run(Ordered)).trace, ['wide', 'outer', 'inner', 'onClass', 'onMethod', 'deep', 'key']);
});

it('sets a wide fixture up anew when an override changes what it is given', async () => {
  class Shared {
    @fixture @scope('module') url() {
      return 'real';
    }
    @fixture @scope('module') client({ url }) {
      return traced(`client of ${url}`);
    }
  }
  @suite
  class Plain extends uses(Shared) {
    @test a({ client }) {}
  }
  @suite
  class Faked extends uses(Shared) {
    @fixture @scope('module') url() {
      return 'fake';
    }
    @test b({ client }) {}
  }
  const { trace } = await run([Plain, Faked]);
  assert.deepEqual(trace, ['client of real up', 'client of real down', 'client of fake up', 'client of fake down']);
});

it('takes what was built on a param down before the next param comes up, and nothing else', async () => {
  @suite
  class Stores {
    @fixture({ params: ['a', 'b'] }) @scope('module') store({ request }) {
      return traced(request.param);
    }
    @fixture @scope('class') user({ store }) {
      return traced(`user of ${store}`);
    }
    @fixture @scope('class') other() {
      return traced('other');
    }
    @test reads({ user, other }) {}
  }
  assert.equal(
    (await run(Stores)).trace.join(', '),
    'a up, user of a up, other up, user of a down, a down, b up, user of b up, user of b down, other down, b down',
  );
});

it('reuses an instance for an equal param, even when the fixture has changed its own', async () => {
  @suite
  class Equal {
    @fixture @scope('module') list({ request }) {
      log(request.param.push('seen'));
    }
    @test @parametrize('list', [[1]], { indirect: true }) a({ list }) {}
    @test @parametrize('list', [[1]], { indirect: true }) b({ list }) {}
  }
  assert.deepEqual((await run(Equal)).trace, ['2']);
});

it('gives a fixture the value of a ref() param, and takes it down first', async () => {
  @suite
  class Refs {
    @fixture @scope('class') disk() {
      return traced('disk');
    }
    @fixture({ params: [ref('disk'), 'memory'] }) @scope('class') store({ request }) {
      return traced(`on ${request.param}`);
    }
    @test reads({ store }) {}
  }
  const { trace } = await run(Refs);
  assert.deepEqual(trace, ['disk up', 'on disk up', 'on disk down', 'on memory up', 'on memory down', 'disk down']);
});

it('tries a failing set-up once for each scope, and runs its finalizers when that ends', async () => {
  class Shared {
    @fixture @scope('class') service({ request }) {
      log('try');
      request.addFinalizer(() => log('final'));
      boom('no service');
    }
    @fixture client({ service }) {
      log('client');
    }
  }
  @suite
  class First extends uses(Shared) {
    @test a({ client }) {}
    @test b({ service }) {}
    @test free() {
      log('free');
    }
  }
  @suite
  class Second extends uses(Shared) {
    @test c({ service }) {}
  }
  const { trace, results, messages } = await run([First, Second]);
  assert.deepEqual(trace, ['try', 'free', 'final', 'try', 'final']);
  assert.deepEqual(results, ['failed a', 'failed b', 'passed free', 'failed c']);
  assert.equal(messages.b, 'The set-up of "service" (class scope, <service>) failed: Error: no service');
});

it('counts the code after the yield as registered at the yield', async () => {
  @suite
  class Stack {
    @fixture *held({ request }) {
      request.addFinalizer(() => log('before'));
      yield request.addFinalizer;
      request.addFinalizer(() => log('in teardown'));
      log('after the yield');
    }
    @test adds({ held }) {
      held(() => log('in the test'));
    }
  }
  assert.deepEqual((await run(Stack)).trace, ['in the test', 'after the yield', 'in teardown', 'before']);
});

it('runs every clean-up and shows every error with its fixture', async () => {
  @suite
  class Leaky {
    @fixture *first() {
      yield;
      log('first');
      throw undefined;
    }
    @fixture async *second({ first, request }) {
      request.addFinalizer(() => Promise.reject({ code: 7 }));
      yield;
      throw 'text';
    }
    @test fails({ second }) {
      boom('in the body');
    }
  }
  const { trace, messages } = await run(Leaky);
  assert.deepEqual(trace, ['first']);
  assert.deepEqual(messages.fails.split('\n\n'), [
    '4 errors.',
    'The test failed: Error: in the body',
    'The teardown of "second" (function scope, <second>) failed: text',
    'The teardown of "second" (function scope, <second>) failed: { code: 7 } was thrown',
    'The teardown of "first" (function scope, <first>) failed: undefined was thrown',
  ]);
});

it("fails the run and no test for a wide fixture's teardown", async () => {
  @suite
  class Wide {
    @fixture({ params: ['x', 'y'] }) @scope('module') *pool({ request }) {
      yield;
      boom(request.param);
    }
    @test uses({ pool }) {}
  }
  const { results, runErrors } = await run(Wide);
  assert.deepEqual(results, ['passed uses[x]', 'passed uses[y]']);
  assert.deepEqual(runErrors.map(readable), [
    'The teardown of "pool[x]" (module scope, <pool>) failed: Error: x',
    'The teardown of "pool[y]" (module scope, <pool>) failed: Error: y',
  ]);
});

it('refuses a generator that yields never or twice, and still runs its finally block', async () => {
  @suite
  class Yields {
    @fixture async *silent() {}
    @fixture *greedy() {
      try {
        yield 1;
        yield 2;
      } finally {
        log('finally');
      }
    }
    @test a({ silent }) {}
    @test b({ greedy }) {}
    @test *c() {
      log('never');
    }
  }
  const { trace, messages } = await run(Yields);
  assert.deepEqual(trace, ['finally']);
  assert.match(messages.a, /"silent" ended without a yield\.\n {2}at <silent>\nYield its value once/);
  assert.match(messages.b, /"greedy" has a second yield\.\n {2}at <greedy>\nYield once/);
  assert.equal(
    messages.c,
    'Yields.c is a generator, so its body never runs.\n  at <c>\nDrop the *, or make it a @fixture.',
  );
});

it('passes what a plain generator yields as it is, and awaits what a method returns', async () => {
  const promise = Promise.resolve('inside');
  @suite
  class Thenables {
    @fixture *yielded() {
      yield promise;
    }
    @fixture returned() {
      return promise;
    }
    @test reads({ yielded, returned, constructor = 'default' }) {
      log([yielded === promise, returned, constructor]);
    }
  }
  assert.deepEqual((await run(Thenables)).trace, ['true,inside,default']);
});

it('runs each fixture on the object that its scope and its class call for', async () => {
  class Used {
    kind = 'used';
    @fixture foreign() {
      return this.kind;
    }
  }
  class Base extends uses(Used) {
    kind = 'base';
    @fixture self() {
      return this;
    }
    @fixture @scope('class') perClass() {
      return this;
    }
    @fixture @scope('module') perModule() {
      return this.kind;
    }
  }
  @suite
  class Sub extends Base {
    kind = 'sub';
    @test reads({ self, perClass, perModule, foreign }) {
      log([self === this, perClass === this, perClass.kind, perModule, foreign]);
    }
  }
  assert.deepEqual((await run(Sub)).trace, ['true,false,sub,base,used']);
});

it('warns once when a wide fixture assigns to this', async () => {
  @suite
  class Assigns {
    @fixture({ params: [1, 2] }) @scope('class') browser() {
      this.driver = {};
    }
    @fixture narrow() {
      this.page = {};
    }
    @test opens({ browser, narrow }) {}
  }
  assert.deepEqual((await run(Assigns)).warnings.map(readable), [
    'The fixture "browser[1]" (class scope, <browser>) assigns to this.driver, which no test will see: each test has ' +
      'a "this" of its own.\nReturn or yield the value, and ask for the fixture by name.',
  ]);
});

it('fails each test of a suite whose constructor throws, with nothing set up', async () => {
  @suite
  class Broken {
    field = boom('in a field');
    @fixture db() {
      log('db');
    }
    @test reads({ db }) {}
  }
  const { trace, messages } = await run(Broken);
  assert.deepEqual([trace, messages], [[], { reads: 'in a field' }]);
});

it('keeps no value after its teardown', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const seen = new Map();
  const watched = (name, value = {}) => (seen.set(name, new WeakRef(value)), value);
  @suite
  class Holder {
    @fixture @scope('session') lasting({ request }) {
      return request;
    }
    @fixture @scope('class') *wide() {
      yield watched('wide');
    }
    @fixture async narrow({ wide, lasting, request }) {
      request.factory(() => watched('product'), { cache: true })();
      return watched('narrow', { late: await request.get('late'), request });
    }
    @fixture late() {
      return watched('late');
    }
    @test holds({ narrow }) {
      return watched('this', this);
    }
  }
  @suite
  class Later {
    @test async looks() {
      await tick();
      collect();
      for (const [name, weak] of seen) log(`${name} ${weak.deref() ? 'kept' : 'gone'}`);
    }
  }
  const { trace } = await run([Holder, Later]);
  assert.deepEqual(trace, ['wide gone', 'product gone', 'late gone', 'narrow gone', 'this gone']);
});

it('makes no promise for synchronous tests with synchronous fixtures', async () => {
  @suite
  class Quick {
    @fixture({ params: [1, 2] }) @scope('module') wide({ request }) {
      return traced(request.param);
    }
    @fixture({ overlap: true }) left({ wide }) {}
    @fixture({ overlap: true }) right({ request }) {
      return request.factory(traced);
    }
    @test @timeout(60_000) first({ left, right }) {
      return right('product');
    }
    @test @dependsOn('first') second({ first, wide }) {}
    @test @retry(1) fails() {
      boom();
    }
    @test @skip skipped() {}
  }
  const { cases, engine } = await plan(Quick);
  const made = [];
  const hook = createHook({ init: (id, type) => made.push(type) }).enable();
  const statuses = cases.map((one) => engine.runCase(one).status);
  const closed = engine.close();
  hook.disable();
  assert.deepEqual(statuses.toSorted(), ['failed', 'passed', 'passed', 'passed', 'passed', 'skipped']);
  assert.deepEqual([made, closed], [[], undefined]);
});

it('tells each step as an event, and on a dry run calls nothing', async () => {
  @suite
  class Told {
    @fixture db() {
      return traced('db');
    }
    @test reads({ db }) {
      boom();
    }
  }
  const { events, trace, results } = await run(Told, { dry: true });
  assert.equal(
    events.map(({ type }) => type).join(' '),
    'case-start setup-start setup-end body-start body-end teardown-start teardown-end case-end',
  );
  assert.deepEqual([trace, results], [[], ['passed reads']]);
});
