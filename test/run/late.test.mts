import { boom, gate, log, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, parametrize, retry, scope, suite, test, timeout, uses, xfail } from 'testjig';

it('takes a fixture that was asked for late down after the one that asked', async () => {
  @suite
  class Late {
    @fixture *db() {
      yield 'db';
      log('db down');
    }
    @fixture *other() {
      yield;
      log('other down');
    }
    @fixture async *cart({ request }) {
      log([await request.get('db'), await request.get('n'), (await request.get('request')) === request]);
      yield;
      await request.get('other');
      log('cart down');
    }
    @test @parametrize('n', [7]) reads({ cart, n }) {}
  }
  assert.deepEqual((await run(Late)).trace, ['db,7,true', 'cart down', 'db down', 'other down']);
});

it('rejects where the test would have failed, had it asked in a parameter', async () => {
  @suite
  class Wrong {
    @fixture narrow() {}
    @fixture @scope('class') wide({ request }) {
      return request.get('narrow');
    }
    @fixture hen({ request }) {
      return request.get('egg');
    }
    @fixture egg({ hen }) {}
    @fixture({ params: [1, 2] }) varied() {}
    @test unknown({ request }) {
      return request.get('narow');
    }
    @test narrower({ wide }) {}
    @test cycle({ hen }) {}
    @test params({ request }) {
      return request.get('varied');
    }
  }
  const { messages } = await run(Wrong);
  assert.match(messages.unknown, /^Wrong\.unknown asks for "narow".*\n {2}at <unknown>\nDid you mean "narrow"/);
  assert.match(messages.narrower, /"wide", which Wrong\.narrower needs, has class scope and asks for "narrow"/);
  assert.match(messages.cycle, /ask for each other: hen -> egg -> hen\./);
  assert.match(
    messages.params,
    /needs "varied" \(function scope, <varied>\), whose params Wrong\.params does not run through/,
  );
});

it('finds a cycle between overlapping set-ups that ask for each other late', async () => {
  @suite
  class Ring {
    @fixture({ overlap: true }) @timeout(5000) async hen({ request }) {
      await tick();
      await request.get('egg');
    }
    @fixture({ overlap: true }) @timeout(5000) async egg({ request }) {
      await tick();
      await request.get('hen');
    }
    @test waits({ hen, egg }) {}
  }
  assert.match((await run(Ring)).messages.waits, /^The set-up of "egg".*ask for each other: hen -> egg -> hen\./);
});

it('sets a wide fixture up anew when its late request means something else, and only then', async () => {
  class Shared {
    @fixture @scope('module') url() {
      return 'real';
    }
    @fixture @scope('module') async *client({ request }) {
      log(`client of ${await request.get('url')}`);
      yield;
      log('client down');
    }
  }
  @suite
  class Plain extends uses(Shared) {
    @test a({ client }) {}
    @test b({ client }) {}
  }
  @suite
  class Faked extends uses(Shared) {
    @fixture @scope('module') url() {
      log('fake up');
      return 'fake';
    }
    @test c({ client }) {}
  }
  @suite
  class Narrowed extends uses(Shared) {
    @fixture url() {}
    @test d({ client }) {}
  }
  const { trace, results } = await run([Plain, Faked, Narrowed]);
  assert.deepEqual(trace, ['client of real', 'client down', 'fake up', 'client of fake', 'client down']);
  assert.equal(results.at(-1), 'failed d');
});

it('finds a cycle that an override closes through a live late request', async () => {
  class Shared {
    @fixture @scope('module') url() {}
    @fixture @scope('module') client({ request }) {
      return request.get('url');
    }
  }
  @suite
  class Plain extends uses(Shared) {
    @test a({ client }) {}
  }
  @suite
  class Ring extends uses(Shared) {
    @fixture @scope('module') @timeout(5000) url({ request }) {
      return request.get('client');
    }
    @test b({ url }) {}
  }
  assert.match((await run([Plain, Ring])).messages.b, /ask for each other: url -> client -> url\./);
});

it('tries a wide set-up once when what it asked for late has failed', async () => {
  @suite
  class Broken {
    @fixture @scope('class') disk() {
      boom('no disk');
    }
    @fixture @scope('class') db({ disk }) {}
    @fixture @scope('class') app({ request }) {
      log('app');
      return request.get('db');
    }
    @test a({ app }) {}
    @test b({ app }) {}
  }
  const { trace, messages } = await run(Broken);
  assert.deepEqual(trace, ['app']);
  assert.equal(messages.b, 'The set-up of "disk" (class scope, <disk>) failed: Error: no disk');
});

it("keeps a late fixture's error the fixture's: it is named, not expected, and not retried", async () => {
  @suite
  class Broken {
    @fixture @scope('class') db() {
      boom('no db');
    }
    @test @xfail @retry(2) asks({ request }) {
      return request.get('db');
    }
  }
  const { messages, details } = await run(Broken);
  assert.equal(messages.asks, 'The set-up of "db" (class scope, <db>) failed: Error: no db');
  assert.equal(details.asks.attempts, 1);
});

it('tears down a wide fixture that came up after the test that asked for it had timed out', async () => {
  const ready = gate();
  @suite
  class Impatient {
    @fixture @scope('class') async *slow() {
      await ready;
      yield;
      log('slow down');
    }
    @test @timeout(1) asks({ request }) {
      return request.get('slow');
    }
    @test async next() {
      ready.open();
      await tick();
    }
  }
  const { results, trace } = await run(Impatient);
  assert.deepEqual([results, trace], [['failed asks', 'passed next'], ['slow down']]);
});

it('sets nothing more up for a request whose test has ended', async () => {
  const ready = gate();
  let asked;
  @suite
  class Impatient {
    @fixture @scope('class') slow() {
      return ready;
    }
    @fixture @scope('class') built({ slow }) {
      log('built');
    }
    @test asks({ request }) {
      asked = { request, early: request.get('built') };
    }
    @test async next() {
      ready.open();
      await assert.rejects(asked.early, /Impatient\.asks has ended, and its request\.get\(\) still needs "built"/);
      await assert.rejects(asked.request.get('slow'), /still needs "slow"/);
    }
  }
  const { results, trace } = await run(Impatient);
  assert.deepEqual([results, trace], [['passed asks', 'passed next'], []]);
});

it('refuses to replace an instance under a test that runs at the same time', async () => {
  @suite({ concurrency: 2 })
  class Together {
    @fixture({ params: ['x'] }) @scope('class') url() {}
    @fixture @scope('class') async *client({ request }) {
      await request.get('url');
      yield;
      log('client down');
    }
    @test async holds({ url, client }) {
      await tick();
      log('done');
    }
    @test lacks({ client }) {}
  }
  const { trace, messages } = await run(Together);
  assert.deepEqual(trace, ['done', 'client down']);
  assert.match(messages.lacks, /Together\.lacks needs another instance of "client" than a test that is running/);
});
