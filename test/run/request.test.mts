import { boom, gate, log, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, mark, parametrize, scope, suite, test, xfail } from 'testjig';

it('describes the fixture and the test that it serves', async () => {
  let seen;
  @suite('the suite')
  class Described {
    @fixture({ name: 'renamed', params: ['p'] }) probe({ request }) {
      const { param, scope, fixtureName, file, test } = request;
      seen = { param, scope, fixtureName, file, test: { ...test, instance: test.instance === this } };
    }
    @test @parametrize('n', [1]) reads({ renamed, n, request }) {
      log([request.fixtureName, request.scope]);
    }
  }
  const file = import.meta.filename;
  assert.deepEqual((await run(Described)).trace, [',function']);
  assert.deepEqual(seen, {
    param: 'p',
    scope: 'function',
    fixtureName: 'renamed',
    file,
    test: { name: 'reads[p-1]', suite: 'the suite', file, params: { renamed: 'p', n: 1 }, instance: true, attempt: 1 },
  });
});

it('shows a fixture only the marks that hold for its whole scope', async () => {
  const show = ({ marks }) => log([...marks].join(' '));
  @suite
  @mark('size', 'small')
  class Marked {
    @fixture @scope('module') perModule({ request }) {
      show(request);
    }
    @fixture @scope('class') perClass({ request }) {
      show(request);
    }
    @fixture perTest({ request }) {
      show(request);
    }
    @test @mark('size', 'large') @mark('slow') reads({ perModule, perClass, perTest }) {}
  }
  assert.deepEqual((await run(Marked)).trace, ['', 'size,small', 'size,large slow,']);
});

it('tells a teardown how its tests have ended', async () => {
  @suite
  class Outcomes {
    @fixture @scope('class') *wide({ request }) {
      yield;
      log(`class ${request.outcome.error.message}`);
    }
    @fixture *watch({ wide, request }) {
      yield;
      log(`${request.test.name} ${request.outcome.status}`);
    }
    @fixture *leaky() {
      yield;
      boom('second');
    }
    @fixture broken() {
      boom('third');
    }
    @test passes({ watch }) {}
    @test fails({ watch }) {
      boom('first');
    }
    @test leaks({ watch, leaky }) {}
    @test neverStarts({ watch, broken }) {}
    @test skips({ watch, request }) {
      request.skip();
    }
    @test @xfail expected({ watch }) {
      boom();
    }
  }
  assert.equal(
    (await run(Outcomes)).trace.join(', '),
    'passes passed, fails failed, leaks failed, neverStarts failed, skips skipped, expected skipped, class first',
  );
});

it("does not hold one param's failure against the next", async () => {
  @suite
  class Params {
    @fixture({ params: ['bad', 'good'] }) @scope('class') *db({ request }) {
      yield request.param;
      log(request.outcome.status);
    }
    @test reads({ db }) {
      assert.equal(db, 'good');
    }
  }
  assert.deepEqual((await run(Params)).trace, ['failed', 'passed']);
});

it('skips all that needs a fixture which skips, and tears down what is up', async () => {
  @suite
  class Skips {
    @fixture @scope('class') docker({ request }) {
      request.addFinalizer(() => log('final'));
      log('try');
      request.skip('no docker');
    }
    @test a({ docker }) {
      log('a');
    }
    @test b({ docker }) {
      log('b');
    }
  }
  const { trace, details } = await run(Skips);
  assert.deepEqual([trace, details.b.status, details.b.reason], [['try', 'final'], 'skipped', 'no docker']);
});

it('disposes of what use() was given, and lets null through', async () => {
  @suite
  class Uses {
    @test disposes({ request: { use } }) {
      use({
        name: 'sync',
        [Symbol.dispose]() {
          log(this.name);
        },
      });
      use({ [Symbol.dispose]: () => log('wrong'), [Symbol.asyncDispose]: () => tick().then(() => log('async')) });
      log(use(null));
    }
  }
  assert.deepEqual((await run(Uses)).trace, ['null', 'async', 'sync']);
});

it('refuses wrong use with the place and the remedy', async () => {
  @suite
  class Wrong {
    @fixture @scope('class') wide({ request }) {
      return request.test;
    }
    @fixture @scope('worker') wider({ request }) {
      return request.file;
    }
    @test readsTest({ wide }) {}
    @test readsFile({ wider }) {}
    @test early({ request }) {
      return request.outcome;
    }
    @test calls({ request }) {
      request.addFinalizer(undefined);
    }
    @test undisposable({ request }) {
      request.use({});
    }
  }
  const { messages } = await run(Wrong);
  assert.match(
    messages.readsTest,
    /"wide" has class scope and reads request\.test.*\n {2}at <wide>\nGive it @scope\('function'\)/,
  );
  assert.match(
    messages.readsFile,
    /"wider" has worker scope and reads request\.file.*\n.*\nGive it @scope\('module'\)/,
  );
  assert.match(messages.early, /^Wrong\.early reads request\.outcome before its teardown\.\n {2}at <early>\n/);
  assert.match(
    messages.calls,
    /passes undefined to request\.addFinalizer\(\)\.\n.*\nPass a function, without calling it/,
  );
  assert.match(messages.undisposable, /passes \{\} to request\.use\(\), and it has no Symbol\.dispose/);
});

it('waits for a product that the test did not wait for, and tears it down', async () => {
  @suite
  class Hasty {
    @fixture make({ request }) {
      return request.factory(async function* (name) {
        await tick();
        log(`${name} made`);
        yield;
        log(`${name} gone`);
      });
    }
    @test leaves({ make }) {
      void make('ann');
    }
  }
  assert.deepEqual((await run(Hasty)).trace, ['ann made', 'ann gone']);
});

it('shares a cached product that is still being made, and caches no failure', async () => {
  let calls = 0;
  @suite
  class Cached {
    @fixture make({ request }) {
      return request.factory(async (spec) => (++calls === 1 ? boom('once') : { calls }), { cache: true });
    }
    @test async makes({ make }) {
      await assert.rejects(make({ n: 1 }), /once/);
      const products = await Promise.all([make({ n: 1 }), make({ n: 1 }), make({ n: '1' })]);
      log(products.map((product) => product.calls));
    }
  }
  assert.deepEqual((await run(Cached)).trace, ['2,2,3']);
});

it('refuses a factory that has outlived its fixture, and runs a finalizer that comes too late at once', async () => {
  const done = gate();
  let kept;
  @suite
  class Outlives {
    @fixture make({ request }) {
      return (kept = { request, make: request.factory(() => 1) });
    }
    @test first({ make }) {}
    @test second() {
      kept.request.addFinalizer(() => done.then(() => log('late finalizer')));
      setImmediate(done.open);
      kept.make();
    }
  }
  const { messages, trace } = await run(Outlives);
  assert.match(messages.second, /^A factory of "make" was called after that fixture's teardown\.\n {2}at <make>\n/);
  assert.deepEqual(trace, ['late finalizer']);
});
