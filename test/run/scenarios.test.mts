import { boom, log, plan, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, parametrize, ref, retry, suite, test } from 'testjig';

class Checkout {
  steps = [];
  @fixture({ params: ['x', 'y'] }) *db({ request }) {
    log(`${request.param} up`);
    yield request.param;
    log(`${request.param} ${request.outcome.status}`);
  }
  @test creates() {
    this.steps.push('creates');
    return 7;
  }
  @test pays({ db }) {
    this.steps.push('pays');
  }
  @test cancels({ db, creates, t }) {
    log(`${this.steps} ${creates} ${t.name}`);
  }
}

it("shares an instance and a function scope among the steps, once for each of any step's params", async () => {
  @suite({ scenario: true })
  class Whole extends Checkout {}
  const { trace, results } = await run(Whole);
  assert.equal(results.join().replaceAll('passed ', ''), 'creates[x],pays[x],cancels[x],creates[y],pays[y],cancels[y]');
  assert.deepEqual(trace, [
    'x up',
    'creates,pays 7 cancels[x]',
    'x passed',
    'y up',
    'creates,pays 7 cancels[y]',
    'y passed',
  ]);
});

it('skips the rest of a combination after a failure, retries nothing, and tears down before the next', async () => {
  @suite({ scenario: true })
  @retry(2)
  class Broken extends Checkout {
    pays({ db }) {
      log('pays');
      assert.equal(db, 'y');
    }
  }
  const { trace, results } = await run(Broken);
  assert.deepEqual(results.slice(1, 4), ['failed pays[x]', 'skipped cancels[x]', 'passed creates[y]']);
  assert.deepEqual(trace.slice(0, 4), ['x up', 'pays', 'x failed', 'y up']);
});

it('ends with the step that stops the rest, so that this step is told of the teardown', async () => {
  @suite({ scenario: true })
  class Stopped {
    @fixture *cart() {
      yield;
      boom('leak');
    }
    @test @parametrize('n', [1, 2]) adds({ cart, n }) {
      log(`adds ${n}`);
      boom('sold out');
    }
    @test pays() {}
    @test ships() {}
  }
  const { trace, results, details, runErrors } = await run(Stopped);
  assert.deepEqual(results, ['failed adds[1]', 'failed adds[2]', 'skipped pays', 'skipped ships']);
  const errorsOf = (name) => details[name].failures.map(({ error }) => error.message);
  assert.deepEqual([errorsOf('adds[1]'), errorsOf('adds[2]')], [['sold out'], ['sold out', 'leak']]);
  assert.deepEqual([trace, runErrors], [['adds 1', 'adds 2'], []]);
});

it('runs the earlier steps of a step that a filter selects, and ends the scope without the later ones', async () => {
  @suite({ scenario: true })
  class Filtered extends Checkout {}
  const { trace, results } = await run(Filtered, { filter: /pays\[y/ });
  assert.deepEqual([trace, results], [['y up', 'y passed'], ['passed pays[y]']]);
});

it("keeps a step's own params inside each combination, and fails the last step for a teardown", async () => {
  @suite({ scenario: true })
  @parametrize('user', ['ann', 'bob'])
  class Rows {
    @fixture *cart() {
      yield;
      boom('leak');
    }
    @test @parametrize('n', [1, 2]) adds({ cart, n }) {}
    @test pays() {}
  }
  assert.equal(
    (await run(Rows)).results.join(', '),
    'passed adds[ann-1], passed adds[ann-2], failed pays[ann], passed adds[bob-1], passed adds[bob-2], failed pays[bob]',
  );
});

it('runs once for each param of a fixture that a ref() brings in', async () => {
  @suite({ scenario: true })
  class Refs {
    steps = [];
    @fixture({ params: ['x', 'y'] }) real({ request }) {
      return request.param;
    }
    @fixture({ params: [ref('real'), 'fake'] }) db({ request }) {
      return request.param;
    }
    @test starts() {
      this.steps.push('starts');
    }
    @test writes({ db }) {
      this.steps.push(db);
    }
    @test reads({ db }) {
      log(`${db}: ${this.steps}`);
    }
  }
  assert.deepEqual((await run(Refs)).trace, ['x: starts,x', 'y: starts,y', 'fake: starts,fake']);
});

it('refuses a step that parametrizes what all steps share, and a wrong step stops only what follows it', async () => {
  @suite({ scenario: true })
  class Clash extends Checkout {
    @parametrize('db', ['z'], { indirect: true }) cancels({ db }) {}
    @test typo({ nothing }) {}
  }
  const { messages, results } = await run(Clash);
  assert.equal(
    messages['cancels[z]'],
    'Clash.cancels parametrizes "db", which all steps of its scenario share.\n  at <cancels>\nMove that @parametrize to the class.',
  );
  assert.equal(results.filter((result) => result.startsWith('passed')).length, 4);
});

it('keeps each combination whole in a shuffle', async () => {
  @suite({ scenario: true })
  class Shuffled extends Checkout {}
  for (const shuffle of [1, 2, 3, 4]) {
    const { names } = await plan(Shuffled, { settings: { shuffle } });
    assert.match(names.join(), /^(creates\[(.)\],pays\[\2\],cancels\[\2\],?){2}$/);
  }
});
