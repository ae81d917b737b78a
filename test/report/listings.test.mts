import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Collector } from '../../dist/collect/collector.js';
import { BUILTINS } from '../../dist/builtins/index.js';
import { defaultSettings } from '../../dist/config/defaults.js';
import { claimTests, recordOf } from '../../dist/declare/registry.js';
import { fixture, parametrize, scope, suite, test, useFixtures, uses } from '../../dist/entry/index.js';
import { scheduleOf } from '../../dist/plan/schedule.js';
import { listingText } from '../../dist/report/listings/listing.js';
import { text } from './support.mjs';

claimTests();

/** The listing for these classes, with `here` for this file and no line numbers. */
async function list(flag, classes, selection = {}) {
  const collector = new Collector(defaultSettings());
  const schedule = await scheduleOf(classes, collector, BUILTINS, selection);
  const listing = listingText(flag, { schedule, collector, declared: classes.map((one) => recordOf(one)) });
  return listing.replace(/\S*listings\.test\.mts(:\d+)?/g, 'here').replace(/Built in:\n( {2}.*\n)+\n/, '');
}

class Backend {
  /**
   * The orders database.
   * It starts empty.
   */
  @fixture({ params: ['memory', 'disk'] })
  @scope('session')
  database({ tmpPath }) {
    assert.fail('set up');
  }

  @fixture neverAsked({ database, cache }) {}
}

@suite
class Orders extends uses(Backend) {
  @fixture({ autouse: true }) clock() {}
  @fixture cart({ database }) {}
  @test places({ cart }) {}
  @test @useFixtures('cart') pays() {}
}

describe('--collect-only', () => {
  it('lists the selected cases in the order of the run', async () => {
    assert.equal(
      await list('--collect-only', [Orders], { select: (cases) => cases.slice(0, 3) }),
      text(
        'here::Orders::places[memory]',
        'here::Orders::pays[memory]',
        'here::Orders::places[disk]',
        '',
        '3 tests collected, 1 deselected',
      ),
    );
  });

  it('says which tests are bound to fail', async () => {
    @suite
    class Typo {
      @test t({ databse }) {}
    }
    assert.match(await list('--collect-only', [Typo]), /^here::Typo::t {2}will fail: .*"databse"/);
  });
});

describe('--fixtures', () => {
  it('shows the scope, place, doc comment, params and use of each', async () => {
    assert.equal(
      await list('--fixtures', [Orders]),
      text(
        'database (session scope)  here  used by 2 tests',
        '  The orders database.',
        '  It starts empty.',
        '  params: memory, disk',
        '  asks for: tmpPath',
        '',
        'neverAsked (function scope)  here  unused',
        '  asks for: database, cache',
        '',
        'clock (function scope, autouse)  here  used by 2 tests',
        '',
        'cart (function scope)  here  used by 2 tests',
        '  asks for: database',
        '',
        '4 fixtures, 1 unused',
      ),
    );
  });

  it('finds the fixtures of a class that no suite uses, and one that is asked for by type', async () => {
    class Forgotten {
      @fixture relic() {}
    }
    /** Sends nothing. */
    @fixture
    class Mailer {}
    assert.equal(
      await list('--fixtures', [Forgotten, Mailer]),
      text(
        'relic (function scope)  here  unused',
        '',
        'Mailer (function scope)  here  unused',
        '  Sends nothing.',
        '',
        '2 fixtures, 2 unused',
      ),
    );
  });

  it('calls a fixture unused when a param replaces it, but not when its test has a fault', async () => {
    @suite
    class Mixed {
      @fixture replaced() {}
      @fixture hen({ egg }) {}
      @fixture egg({ hen }) {}
      @test @parametrize('replaced', [1]) one({ replaced }) {}
      @test two({ hen }) {}
    }
    const uses = (await list('--fixtures', [Mixed])).match(/(?<=here {2}).*/g);
    assert.deepEqual(uses, ['unused', 'used by 1 test', 'used by 1 test']);
  });

  it('says so when only some of the tests were looked at', async () => {
    assert.match(await list('--fixtures', [Orders], { select: () => [] }), /4 unused by the selected tests\n$/);
  });
});

describe('--graph', () => {
  it('leads from each suite to what it needs, and has the unused too', async () => {
    assert.equal(
      await list('--graph', [Orders]),
      text(
        'flowchart LR',
        '  s0[["Orders"]]',
        '  f0("tmpPath<br/>built in")',
        '  f1("database<br/>session")',
        '  f2("clock<br/>function")',
        '  f3("cart<br/>function")',
        '  f4("neverAsked<br/>function, unused"):::unused',
        '  f5("cache<br/>built in, unused"):::unused',
        '  s0 --> f3',
        '  s0 --> f2',
        '  f1 --> f0',
        '  f3 --> f1',
        '  f4 --> f1',
        '  f4 --> f5',
        '  classDef unused stroke-dasharray: 4 4, opacity: 0.6',
      ),
    );
  });

  it('tells an override from what it overrides', async () => {
    @suite
    class Seeded extends uses(Backend) {
      @fixture database({ database }) {}
      @test t({ database }) {}
    }
    assert.match(await list('--graph', [Seeded]), /f1\("Backend\.database[^]*f2\("Seeded\.database[^]*f2 --> f1/);
  });

  it('keeps names as text', async () => {
    @suite('"]] <b>')
    class Odd {
      @fixture({ name: '`_a_b`\n', autouse: true }) odd() {}
      @test t() {}
    }
    const lines = (await list('--graph', [Odd])).split('\n');
    assert.deepEqual(lines.slice(1, 3), [
      '  s0[["#34;#93;#93; #60;b#62;"]]',
      '  f0("#96;#95;a_b#96;#92;n<br/>function")',
    ]);
  });
});
