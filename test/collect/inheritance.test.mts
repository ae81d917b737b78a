import { boom, log, plan, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { it } from 'node:test';
import {
  dependsOn,
  fixture,
  mark,
  param,
  parametrize,
  scope,
  skip,
  skipIf,
  suite,
  test,
  timeout,
  todo,
  uses,
  xfail,
} from 'testjig';

it('runs inherited tests first, keeps an override in its place, and lets nothing flow to the base', async () => {
  @suite
  class Base {
    @test('titled') @parametrize('n', [1]) first({ n }) {
      log(`base ${n}`);
    }
    @test second() {}
  }
  @suite
  @mark('sub')
  class Sub extends Base {
    @test own() {}
    @parametrize('n', [2, 3]) first(all) {
      super.first(all);
    }
  }
  const { results, trace } = await run([Base, Sub]);
  assert.equal(results.join().replaceAll('passed ', ''), 'titled[1],second,titled[2],titled[3],second,own');
  assert.deepEqual(trace, ['base 1', 'base 2', 'base 3']);
  assert.equal((await plan(Base)).cases[0].marks.labels.size, 0);
});

it('lets the nearest of a kind win: case, method, overridden method, class, base class', async () => {
  @timeout(5)
  class Base {
    @test @timeout(3) overridden() {}
    @test @timeout(3) again() {}
  }
  @suite
  @timeout(4)
  class Sub extends Base {
    overridden() {}
    @timeout(2) @parametrize('n', [0, param(1, { marks: [timeout(1)] })]) again({ n }) {}
    @test plain() {}
  }
  @suite
  class Bare extends Base {
    @test plain() {}
  }
  assert.deepEqual(
    (await plan([Sub, Bare])).cases.map(({ marks }) => marks.timeout),
    [3, 2, 1, 4, 3, 3, 5],
  );
});

it('combines the conditions of one level, and lets a nearer false one cancel', async () => {
  const onCi = skipIf(({ options }) => options.ci, 'on CI');
  @suite
  @xfail('known')
  class Marked {
    @test @skipIf(false, 'no') @onCi @skipIf(0, 'no') stacked() {}
    @test @xfail(false) cancelled() {}
    @test inherited() {
      boom();
    }
    @test @todo('soon') planned() {
      boom();
    }
    @test @skip typo({ nothing }) {}
  }
  const { details } = await run(Marked, { settings: { options: { ci: true } } });
  assert.deepEqual(
    Object.values(details).map(({ status, reason }) => `${status} ${reason}`),
    ['skipped on CI', 'passed undefined', 'todo known', 'todo soon', 'skipped '],
  );
});

it('expects a failure of the body alone, and of the kinds that it names', async () => {
  @suite
  class Expected {
    @fixture *leaky() {
      yield;
      boom('leak');
    }
    @test @xfail bare() {
      boom('why');
    }
    @test @xfail('fixed?') passes() {}
    @test @xfail('maybe', { strict: false }) lenient() {}
    @test @xfail(true, 'range', { raises: [SyntaxError, RangeError] }) listed() {
      throw new RangeError();
    }
    @test @xfail('range', { raises: RangeError }) other() {
      boom('another kind');
    }
    @test @xfail leaks({ leaky }) {
      boom();
    }
  }
  const { details, messages } = await run(Expected);
  assert.deepEqual(
    [details.bare.reason, details.lenient.status, details.listed.status],
    ['expected failure: why', 'passed', 'todo'],
  );
  assert.deepEqual(messages, {
    passes:
      'Expected.passes passed, but was expected to fail: fixed?.\n  at <passes>\nRemove its @xfail, or pass { strict: false }.',
    other: 'another kind',
    leaks: 'The teardown of "leaky" (function scope, <leaky>) failed: Error: leak',
  });
});

it("keeps a fixture's options in an override, unless that has a @fixture of its own", async () => {
  class Base {
    @fixture({ params: [1, 2], autouse: true }) @scope('class') db({ request }) {
      return `${request.scope} ${request.param}`;
    }
    @test reads() {}
  }
  @suite
  class Kept extends Base {
    db(all) {
      log(super.db(all));
    }
  }
  @suite
  class Afresh extends Base {
    @fixture db({ request }) {
      log(super.db({ request }));
    }
    @test asks({ db }) {}
  }
  assert.deepEqual((await run([Kept, Afresh])).trace, ['class 1', 'class 2', 'function undefined']);
});

it('resolves a name through the class, its bases, uses() from last to first, the config and the built-ins', async () => {
  class Config {
    @fixture options({ options }) {
      return [options.name, 'config'];
    }
  }
  class First {
    @fixture options({ options }) {
      return [...options, 'first'];
    }
  }
  class Nested {
    @fixture options({ options }) {
      return [...options, 'nested'];
    }
  }
  class Last extends uses(Nested) {
    @fixture options({ options }) {
      return [...options, 'last'];
    }
  }
  class Base extends uses(First) {
    @fixture options({ options }) {
      return [...options, 'base'];
    }
  }
  @suite({ uses: [Last] })
  class Own extends Base {
    options({ options }) {
      return [...options, 'own'];
    }
    @test reads({ options }) {
      log(options.join(' '));
    }
  }
  const { trace } = await run(Own, { settings: { fixtures: [Config], options: { name: 'built-in' } } });
  assert.deepEqual(trace, ['built-in config first nested last base own']);
});

it('keeps an override when a later class only inherits what it overrides', async () => {
  class Common {
    @fixture db() {
      return 'common';
    }
  }
  class Overrides extends Common {
    db() {
      return 'override';
    }
  }
  class Inherits extends Common {}
  @suite
  class Diamond extends uses(Overrides, Inherits) {
    @test reads({ db }) {
      log(db);
    }
  }
  @suite
  class Named extends uses(Overrides, Common) {
    @test reads({ db }) {
      log(db);
    }
  }
  assert.deepEqual((await run([Diamond, Named])).trace, ['override', 'common']);
});

it('takes tests and steps from a mixin', async () => {
  function signingIn(Base) {
    class SigningIn extends Base {
      @test signsIn() {
        return this.user;
      }
    }
    return SigningIn;
  }
  @suite
  class Mixed extends signingIn(
    class {
      user = 'ann';
    },
  ) {
    @test @dependsOn('signsIn') greets({ signsIn }) {
      log(signsIn);
    }
  }
  assert.deepEqual((await run(Mixed)).trace, ['ann']);
});

it('points at an override that has no decorator', async () => {
  class Base {
    @fixture db() {}
  }
  class Middle extends Base {
    db({ nothing }) {}
  }
  @suite
  class Sub extends Middle {
    @test reads({ db }) {}
  }
  const [, line] = /:(\d+)\n/.exec((await run(Sub)).errors.reads);
  assert.match(readFileSync(import.meta.filename, 'utf8').split('\n')[line - 1], /db\(\{ nothing/);
});
