import assert from 'node:assert/strict';
import { it } from 'node:test';
import { boom, log, plan, run } from '../support/run.mts';
import { dependsOn, fixture, parametrize, runsAfter, scope, suite, test, uses } from 'testjig';

/** A suite of so many tests that do nothing, with a decorator on its class. */
function suiteOf(count, decorator, options = {}) {
  class Many {}
  for (let index = 0; index < count; index++) {
    const key = `t${index}`;
    Many.prototype[key] = { [key]() {} }[key];
    test(Many.prototype, key, Object.getOwnPropertyDescriptor(Many.prototype, key));
  }
  decorator?.(Many);
  suite(options)(Many);
  return Many;
}

it('gives all tests that wait for a whole suite one prerequisite between them', async () => {
  for (const link of [dependsOn, runsAfter]) {
    const First = suiteOf(50);
    const { cases } = await plan([suiteOf(50, link(First)), First]);
    const links = cases.flatMap(({ prerequisites }) => prerequisites);
    assert.deepEqual([links.length, new Set(links).size, links[0].cases.length], [50, 1, 50]);
    assert.equal(cases[0].test.suite.class, First);
  }
});

it('pairs with each test of that suite by the params that it has, and gives results', async () => {
  @suite
  class First {
    @test plain() {
      return 7;
    }
    @test @parametrize('db', ['pg', 'my']) writes({ db }) {
      return db === 'my' ? boom() : db;
    }
  }
  @suite
  @dependsOn(First)
  class Second {
    @test @parametrize('db', ['pg', 'my', 'lite']) reads({ db, plain, writes }) {
      log([db, plain, writes]);
    }
  }
  const { trace, details } = await run([First, Second]);
  assert.deepEqual(trace, ['pg,7,pg']);
  assert.equal(details['reads[my]'].reason, 'depends on First.writes[my], which failed');
  assert.equal(details['reads[lite]'].reason, 'no case of writes has the same params');
});

it('shows all unreported failures of that suite with the first dependent, and ten with the others', async () => {
  @suite
  class First {
    @test @parametrize('n', [...Array(12).keys()]) fails({ n }) {
      boom();
    }
  }
  const { details } = await run(suiteOf(2, dependsOn(First)));
  assert.deepEqual([details.t0.failures.length, details.t1.failures.length], [12, 10]);
});

for (const [way, asks] of Object.entries({
  'an earlier step': 'early',
  'request.get': 'late',
  'another param': 'param',
})) {
  it(`keeps a scenario's fixtures from a prerequisite that would claim them through ${way}`, async () => {
    class Shared {
      @fixture @scope(asks === 'param' ? 'worker' : 'class') db() {}
      @fixture *basket({ db }) {
        log('up');
        yield;
        log('down');
      }
    }
    @suite({ incremental: true })
    class Signup extends uses(Shared) {
      @test early({ db }) {}
      @test confirms() {}
    }
    @suite
    class Others extends uses(Shared) {
      @test async late({ request }) {
        await request.get('db');
      }
      @test @parametrize('db', [1], { indirect: true }) param({ db }) {}
    }
    @suite({ scenario: true })
    class Checkout extends uses(Shared) {
      @test fills({ basket }) {}
      @test @dependsOn(...(asks === 'early' ? [Signup, 'confirms'] : [Others, asks])) pays({ basket }) {
        log('pays');
      }
    }
    assert.deepEqual((await run(Checkout)).trace, ['up', 'pays', 'down']);
  });
}
