import { gate, log, plan, run, tick } from '../../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, lock, param, parametrize, retry, scope, suite, test, uses } from 'testjig';
import { linkToRun } from '../../../dist/worker/link.js';

// As in a process that runs on its own. The run that this file belongs to would answer in its own time.
linkToRun().locks = () => undefined;

async function busy(name) {
  log(`${name}<`);
  await tick();
  log(`${name}>`);
}

const waitsOf = (events) =>
  events.flatMap((event) =>
    event.blocker ? `${event.case.name}: ${event.blocker.holder.replace(/.*::| of .*/, '')}` : [],
  );

it('keeps the holders of a name apart, and lets others pass those that wait', async () => {
  @suite({ concurrency: 4 })
  class Mail {
    @test @lock('smtp') a() {
      return busy('a');
    }
    @test @lock('smtp') b() {
      return busy('b');
    }
    @test free() {
      return busy('free');
    }
  }
  const { trace, events } = await run(Mail);
  assert.equal(trace.join(' '), 'a< free< a> b< free> b>');
  assert.deepEqual(waitsOf(events), ['b: a']);
});

it('takes locks from a class, a param and a class of fixtures, and holds the stricter of two', async () => {
  @lock('x')
  class Services {
    @fixture mailbox() {}
  }
  @suite({ concurrency: 9 })
  @lock('x', { shared: true })
  class Mail extends uses(Services) {
    @test @parametrize('n', [1, 2, param(3, { marks: [lock('x')] }), 4]) reads({ n }) {
      return busy(n);
    }
    @test sends({ mailbox }) {
      return busy('sends');
    }
  }
  assert.equal((await run(Mail)).trace.join(' '), '1< 2< 1> 2> 3< 3> 4< 4> sends< sends>');
});

it('holds a lock over all attempts, from before the set-up until after the teardown', async () => {
  let attempts = 0;
  @suite({ concurrency: 2 })
  class Mail {
    @fixture @lock('x') async *inbox() {
      log('up');
      yield;
      await tick();
      log('down');
    }
    @test @retry(1) flaky({ inbox }) {
      assert.ok(attempts++);
    }
    @test @lock('x') next() {
      log('next');
    }
  }
  assert.equal((await run(Mail)).trace.join(' '), 'up down up down next');
});

it("shares a class fixture's claim among its users, whose own claims on that name still take turns", async () => {
  @suite({ concurrency: 4 })
  class Api {
    @fixture @scope('class') @lock('port') *server() {
      log('up');
      yield;
      log('down');
    }
    @test a({ server }) {
      return busy('a');
    }
    @test @lock('port') b({ server }) {
      return busy('b');
    }
    @test @lock('port') c({ server }) {
      return busy('c');
    }
  }
  const { trace } = await run(Api);
  assert.equal(trace.filter((line) => line[0] !== 'a').join(' '), 'up b< b> c< c> down');
  assert.ok(trace.indexOf('b<') < trace.indexOf('a>'));
});

it('tears an idle locked instance down before it waits, and sets it up again', async () => {
  @suite
  class Api {
    @fixture @scope('module') @lock('port') *server() {
      log('up');
      yield;
      log('down');
    }
    @fixture @scope('module') *client({ server }) {
      yield;
      log('client down');
    }
    @test a({ client }) {}
    @test @lock('other') b() {
      log('b');
    }
    @test @lock('port') c() {
      log('c');
    }
    @test d({ server }) {}
  }
  const { trace, events } = await run(Api);
  assert.deepEqual(trace, ['up', 'b', 'client down', 'down', 'c', 'up', 'down']);
  assert.deepEqual(waitsOf(events), ['c: the fixture "server"']);
});

it('holds the locks of all its steps for a whole scenario, and no longer', async () => {
  const [first, second] = [gate(), gate()];
  @suite({ scenario: true })
  class Signup {
    @test registers() {
      return first;
    }
    @test @lock('x') confirms() {
      log('confirms');
    }
    @test leaves() {
      log('leaves');
      return second;
    }
  }
  @suite
  class Other {
    @test @lock('x') sends() {
      log('sends');
    }
  }
  const [other, { cases, engine, trace }] = [await plan(Other), await plan(Signup)];
  const steps = cases.map((step) => engine.runCase(step));
  const sends = other.engine.runCase(other.cases[0]);
  first.open();
  await tick();
  log('ends');
  second.open();
  await Promise.all([...steps, sends]);
  assert.deepEqual(trace, ['confirms', 'leaves', 'ends', 'sends']);
  await Promise.all([engine.close(), other.engine.close()]);
});

it('ends a wait on an interrupt, and when the runner gives up', async () => {
  const held = gate();
  @suite({ concurrency: 3 })
  class Mail {
    @test @lock('x') a() {
      return held;
    }
    @test @lock('x') b() {
      log('b');
    }
  }
  const [holder, { cases, engine, trace }] = [await plan(Mail), await plan(Mail)];
  const holding = holder.engine.runCase(holder.cases[0]);
  const runner = new AbortController();
  const [givenUp, interrupted] = [engine.runCase(cases[0], { signal: runner.signal }), engine.runCase(cases[1])];
  runner.abort();
  assert.equal((await givenUp).reason, 'the runner gave up on it');
  engine.interrupt(new Error('Ctrl-C'));
  assert.equal((await interrupted).reason, 'Ctrl-C');
  held.open();
  await holding;
  assert.equal((await holder.engine.runCase(holder.cases[1])).status, 'passed');
  assert.deepEqual(trace, ['b']);
});

it('gives request.get a locked fixture only when the test has claimed as much', async () => {
  @suite
  class Late {
    @fixture @scope('class') @lock('x') *server() {
      yield;
      log('down');
    }
    @fixture client({ server }) {}
    @test unclaimed({ request }) {
      return request.get('client');
    }
    @test @lock('x', { shared: true }) weaker({ request }) {
      return request.get('client');
    }
    @test @lock('x') claimed({ request }) {
      return request.get('client');
    }
    @test @lock('x') after() {
      log('after');
    }
  }
  const { results, messages, trace } = await run(Late);
  assert.deepEqual(results, ['failed unclaimed', 'failed weaker', 'passed claimed', 'passed after']);
  assert.match(messages.unclaimed, /"server".*whose lock "x" Late.unclaimed has not claimed.\n *at <unclaimed>/);
  assert.deepEqual(trace, ['down', 'after']);
});

it('refuses wrong arguments where they are given', async () => {
  @suite
  class Wrong {
    @test @lock bare() {}
    @test @lock('') nameless() {}
    @test @lock('x', { limit: 1.5 }) fraction() {}
    @test @lock('x', { share: true }) misspelt() {}
    @test @lock('x', { shared: true, limit: 1 }) both() {}
    @test @lock('x', 'y') two() {}
  }
  const { messages } = await run(Wrong);
  assert.match(messages.bare, /@lock has no arguments/);
  assert.match(messages.nameless, /The name of @lock is ''/);
  assert.match(messages.fraction, /"limit" of @lock is 1.5.\n *at <fraction>\n.*a whole number, 1 or more/);
  assert.match(messages.misspelt, /Did you mean "shared"/);
  assert.match(messages.both, /contradict/);
  assert.match(messages.two, /an object with any of shared, limit/);
});
