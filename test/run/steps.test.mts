import { boom, log, plan, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { dependsOn, fixture, parametrize, runsAfter, scope, skip, suite, test, uses, xfail } from 'testjig';

@suite
class Chain {
  static breaks = false;
  @test @dependsOn('updates') deletes({ updates }) {
    log(`deletes ${updates}`);
  }
  @test @dependsOn('creates') updates({ creates }) {
    return creates + 1;
  }
  @test async creates() {
    log('creates');
    return Chain.breaks ? boom('cannot create') : 41;
  }
  @test @runsAfter('creates') audits() {
    log('audits');
  }
}

function breakChain(t) {
  Chain.breaks = true;
  t.after(() => (Chain.breaks = false));
}

it('passes each result on, whatever the order of declaration', async () => {
  assert.deepEqual((await run(Chain)).trace, ['creates', 'deletes 42', 'audits']);
});

it('skips what depends on a failure, naming the first cause, and runs what only comes after it', async (t) => {
  breakChain(t);
  const { results, details } = await run(Chain);
  assert.deepEqual(results, ['failed creates', 'skipped updates', 'skipped deletes', 'passed audits']);
  assert.equal(details.deletes.reason, 'depends on creates, which failed');
});

it('pulls in the prerequisites that a filter left out, and says so', async () => {
  const { trace, details } = await run(Chain, { filter: /deletes/ });
  assert.deepEqual(trace, ['creates', 'deletes 42']);
  assert.deepEqual(details.deletes.notes, ['Ran its prerequisites first: creates, updates']);
  assert.deepEqual((await run(Chain, { filter: /audits/ })).trace, ['audits']);
});

it('fails a dependent for a prerequisite whose failure nobody else reports', async (t) => {
  breakChain(t);
  const { messages } = await run(Chain, { filter: /deletes/ });
  assert.deepEqual(messages, { deletes: 'The prerequisite creates failed: Error: cannot create' });
});

it('runs no case twice for a runner that asks out of order', async () => {
  const { cases, engine, trace } = await plan(Chain);
  const statuses = [];
  for (const one of cases.toReversed()) statuses.push((await engine.runCase(one)).status);
  assert.deepEqual([trace, new Set(statuses)], [['audits', 'creates', 'deletes 42'], new Set(['passed'])]);
});

it('skips after a prerequisite that was skipped, is expected to fail, or has no case with the same params', async () => {
  @suite
  class Causes {
    @test @skip skipped() {}
    @test @xfail expected() {
      boom();
    }
    @test @parametrize('n', [1]) some({ n }) {}
    @test @dependsOn('skipped') a() {}
    @test @dependsOn('expected') b() {}
    @test @dependsOn('some') @parametrize('n', [2]) c({ n }) {}
  }
  const { details } = await run(Causes);
  assert.deepEqual(
    [details.a.reason, details.b.reason, details['c[2]'].reason],
    [
      'depends on skipped, which was skipped',
      'depends on expected, which is expected to fail, or still to do',
      'no case of some has the same params',
    ],
  );
});

it("gives a fixture a prerequisite's result, and runs another suite's prerequisite once", async () => {
  @suite
  class Signup {
    @test registers() {
      log('registers');
      return 'ann';
    }
  }
  @suite
  @dependsOn(Signup, 'registers')
  class Login {
    @fixture greeting({ registers }) {
      return `hello ${registers}`;
    }
    @test a({ greeting }) {
      log(greeting);
    }
    @test b() {}
  }
  const { trace, results } = await run(Login);
  assert.deepEqual(
    [trace, results],
    [
      ['registers', 'hello ann'],
      ['passed a', 'passed b'],
    ],
  );
});

it("keeps a chain's class state when a later step needs a suite that the runner does not run", async () => {
  class Shared {
    @fixture @scope('class') state() {
      return [];
    }
  }
  @suite
  class Elsewhere extends uses(Shared) {
    @test prepares({ state }) {
      state.push('elsewhere');
    }
  }
  @suite({ incremental: true })
  class Steps extends uses(Shared) {
    @test first({ state }) {
      state.push('first');
    }
    @test @dependsOn(Elsewhere) second({ state }) {
      log(state);
    }
  }
  assert.deepEqual((await run(Steps)).trace, ['first']);
});

it('runs a chain of thousands of steps, whole or pulled in by the last', async () => {
  class Long {}
  let count = 0;
  for (let index = 0; index < 5000; index++) {
    const key = `step${index}`;
    Long.prototype[key] = {
      [key]() {
        assert.equal(count++ % 5000, index);
      },
    }[key];
    test(Long.prototype, key, {});
  }
  suite({ incremental: true })(Long);
  const whole = await run(Long);
  const { details } = await run(Long, { filter: /step4999/ });
  assert.deepEqual([whole.errors, details.step4999.status, count], [{}, 'passed', 10_000]);
  assert.match(details.step4999.notes[0], /^Ran its prerequisites first: 4994 earlier steps, step4994, /);
});
