// A slip in a declaration makes no test vanish, and none run with the wrong values.
import assert from 'node:assert/strict';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { boom, log, run } from '../support/run.mts';
import { dependsOn, fixture, only, parametrize, ref, skip, skipIf, suite, test } from 'testjig';
import { timeout, useFixtures, uses, where, xfail } from 'testjig';

const firstLines = (messages) => Object.values(messages).map((message) => message.split('\n')[0]);

// As text, because a linter refuses such a class.
const TWICE = `export const declare = ({ fixture, skip, suite, test }) => {
  @suite class Twice {
    @test both() {}
    @test shadowed() {}
    @test @skip skipped() {}
    @test 'in words'() {}
    @fixture account() {}
    @test asks({ account }) {}
    @test both() {}
    shadowed() {}
    @test skipped() {}
    @test async 'in words'() {}
    @fixture *account() { yield; }
  }
  return Twice;
};`;

it('fails a method that is written twice, whichever of the two has decorators or is skipped', async (t) => {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'twice-')));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'twice.mts'), TWICE);
  const { declare } = await import(pathToFileURL(join(folder, 'twice.mts')).href);
  const Twice = declare({ fixture, skip, suite, test });
  const { results, messages, errors } = await run(Twice);
  assert.deepEqual(results, ['failed both', 'failed shadowed', 'failed skipped', 'failed in words', 'failed asks']);
  for (const message of Object.values(messages)) assert.match(message, /more than one method of that name/);
  assert.match(errors.both, /twice\.mts:3, .*twice\.mts:9\./);
  assert.match(errors.asks, /twice\.mts:7, .*twice\.mts:13\./);
});

it('fails a method whose computed name is that of another', async () => {
  const [one, same, other] = ['pays', 'pays', 'ships'];
  @suite
  class Computed {
    @test [one]() {}
    @test [same]() {}
    @test [other]() {}
  }
  assert.deepEqual((await run(Computed)).results, ['failed pays', 'passed ships']);
});

it('takes no overload, static method, call or inner method for a second one', async () => {
  const adds = () => 1;
  @suite
  class Once {
    field = adds();
    other = function adds() {};
    static async adds() {}
    adds(): void;
    @test adds() {
      adds();
      return { adds() {} };
    }
  }
  assert.deepEqual((await run(Once)).results, ['passed adds']);
});

it('gives each method that shares a decorator its own params, which are computed once', async () => {
  const both = fixture({ params: () => (log('computed'), [1, 2].values()) });
  const unfit = parametrize(['a', 'b'], [[1]]);
  @suite
  class Shared {
    @both x({ request }) {
      return request.param;
    }
    @both y({ request }) {
      return request.param;
    }
    @test pairs({ x, y }) {
      log(`${x}${y}`);
    }
    @test @unfit first({ a }) {}
    @test @unfit second({ a }) {}
  }
  const { trace, messages } = await run(Shared);
  assert.deepEqual(trace, ['computed', '11', '12', '21', '22']);
  assert.match(messages.second, /^Shared\.second has .*\n {2}at <second>/);
});

it('fails a @where that reads a name which is no param, also when it then throws', async () => {
  @suite
  class Filtered {
    @fixture({ params: [1, 2] }) many() {}
    @fixture none() {}
    @test @parametrize('high', [1]) @where(({ hihg }) => hihg > 0) drops({ high }) {}
    @test @parametrize('high', [1]) @where((params) => params.hihg.length) throws({ high }) {}
    @test @parametrize('x', [ref('none'), ref('many')]) @where(({ many }) => many !== 1) brought({ x }) {}
    @test @parametrize('a', [1]) @where((params) => JSON.stringify(params) && !('b' in params)) probes({ a }) {}
  }
  const { results, messages } = await run(Filtered);
  assert.deepEqual(results.slice(2), ['passed brought[none]', 'passed brought[many-2]', 'passed probes[1]']);
  assert.equal(
    messages.drops,
    'The @where of Filtered.drops reads "hihg", which is not a param of that test.\n  at <drops>\nDid you mean "high"?',
  );
  assert.match(messages.throws, /reads "hihg"/);
});

it("lets a class's @where read a param of some of its tests, but not one of none", async () => {
  @suite
  @where(({ size }) => size !== 1)
  class Some {
    @test plain() {}
    @test @parametrize('size', [1, 2]) sized({ size }) {}
  }
  @suite
  @where(({ sise }) => sise !== 1)
  class None {
    @test @parametrize('size', [1, 2]) typo({ size }) {}
  }
  const { results, messages } = await run([Some, None]);
  assert.deepEqual(results, ['passed plain', 'passed sized[2]', 'failed typo']);
  assert.match(messages.typo, /not a param of any test of None\.\n {2}at <None>\nDid you mean "size"/);
});

it('refuses arguments that would be ignored, or would break something later', async () => {
  class Backend {}
  @suite
  class Wrong {
    @test @xfail('why', { raises: () => true }) arrow() {}
    @test @xfail(RangeError) raisesFirst() {}
    @test @parametrize('n', [1], { ids: [{}] }) ids({ n }) {}
    @test('options', { timeout: 5 }) options() {}
    @test @only(false) focus() {}
    @test @timeout(5, 'ms') unit() {}
    @test @skipIf() empty() {}
    @test @useFixtures(Backend) byClass() {}
    @test @dependsOn(() => Backend) lazy() {}
    @test @parametrize([{ a: 1 }], {}, {}) rows({ a }) {}
  }
  assert.deepEqual(firstLines((await run(Wrong)).messages), [
    'Wrong.arrow: The "raises" of @xfail is [Function: raises].',
    'Wrong.raisesFirst: @xfail has the class RangeError first.',
    'Wrong.ids: The "ids" of @parametrize is [ {} ].',
    'Wrong.options: @test has an argument too many: { timeout: 5 }.',
    'Wrong.focus: @only has an argument too many: false.',
    "Wrong.unit: @timeout has an argument too many: 'ms'.",
    'Wrong.empty: @skipIf has no condition.',
    'Wrong.byClass: The list of @useFixtures is [ [class Backend] ].',
    'Wrong.lazy: The list of @dependsOn is [ [Function (anonymous)] ].',
    'Wrong.rows: @parametrize has an argument too many: {}.',
  ]);
  assert.throws(() => uses(() => Backend), /Argument 1 of uses\(\)/);
});

it('refuses a bare @dependsOn on a class', async () => {
  @suite
  @dependsOn
  class Bare {
    @test any() {}
  }
  assert.deepEqual(firstLines((await run(Bare)).messages), ['Bare: @dependsOn has no arguments.']);
});

it('says which function threw, and the way to a wrong request', async () => {
  @suite
  class Lost {
    @fixture({ scope: () => boom() }) scoped() {}
    @fixture lowest({ absent }) {}
    @fixture middle({ lowest }) {}
    @test deep({ middle }) {}
    @test scope({ scoped }) {}
    @test @parametrize('flavour', ['mint'], { ids: () => boom() }) ids({ flavour }) {}
  }
  const { messages } = await run(Lost);
  assert.match(
    messages.deep,
    /^The fixture "lowest", which Lost\.deep needs through middle -> lowest, asks for "absent"/,
  );
  assert.match(messages.scope, /^Lost\.scoped .*\n {2}at <scoped>\nIt was thrown by the function that gives its scope/);
  assert.match(
    messages.ids,
    /^Lost\.ids .*\n {2}at <ids>\nIt was thrown by its ids function, given 'mint' for "flavour"/,
  );
});
