import { boom, log, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { dependsOn, fixture, parametrize, runsAfter, scope, suite, test } from 'testjig';

async function busy(name) {
  log(`${name}<`);
  await tick();
  log(`${name}>`);
}

it('overlaps only the set-ups that allow it and do not depend on each other', async () => {
  @suite
  class Services {
    @fixture({ overlap: true }) db() {
      return busy('db');
    }
    @fixture config() {
      return busy('config');
    }
    @fixture({ overlap: true }) queue({ config }) {
      return busy('queue');
    }
    @fixture({ overlap: true }) app({ db }) {
      return busy('app');
    }
    @fixture alone() {
      return busy('alone');
    }
    @fixture({ overlap: true }) last() {
      return busy('last');
    }
    @test runs({ db, queue, app, alone, last }) {}
  }
  assert.equal(
    (await run(Services)).trace.join(' '),
    'config< config> db< queue< db> app< queue> app> alone< alone> last< last>',
  );
});

it('waits for every overlapping set-up when one fails, and names each that failed once', async () => {
  @suite
  class Services {
    @fixture({ overlap: true }) first() {
      throw 'refused';
    }
    @fixture({ overlap: true }) async second() {
      throw 'refused';
    }
    @fixture({ overlap: true }) user({ second }) {
      log('never');
    }
    @fixture({ overlap: true }) async *slow() {
      await tick();
      yield;
      log('slow down');
    }
    @test runs({ first, second, user, slow }) {
      log('never');
    }
  }
  const { trace, messages } = await run(Services);
  assert.deepEqual(trace, ['slow down']);
  assert.deepEqual(messages.runs.split('\n\n'), [
    '2 errors.',
    'The set-up of "first" (function scope, <first>) failed: refused',
    'The set-up of "second" (function scope, <second>) failed: refused',
  ]);
});

it('shares one set-up of a wide fixture among concurrent tests, and gives each its own function fixtures', async () => {
  @suite({ concurrency: 2 })
  class Together {
    @fixture @scope('class') server() {
      return busy('server');
    }
    @fixture list() {
      return [];
    }
    @test @parametrize('name', ['a', 'b']) runs({ server, list, name }) {
      return busy(name + list.push(name));
    }
  }
  assert.equal((await run(Together)).trace.join(' '), 'server< server> a1< b1< a1> b1>');
});

it('lets no concurrent test take a wide instance away from another', async () => {
  @suite({ concurrency: 4 })
  class Together {
    @fixture({ params: ['x', 'y'] }) @scope('class') *db({ request }) {
      yield request.param;
      log(`${request.param} down`);
    }
    @test a({ db }) {
      return busy(`a${db}`);
    }
    @test b({ db }) {
      return busy(`b${db}`);
    }
  }
  assert.equal((await run(Together)).trace.join(' '), 'ax< bx< ax> bx> x down ay< by< ay> by> y down');
});

it('keeps dependencies among concurrent tests', async () => {
  @suite({ concurrency: 4 })
  class Together {
    @test async first() {
      await busy('first');
      return 'result';
    }
    @test async fails() {
      await tick();
      boom();
    }
    @test @dependsOn('first') second({ first }) {
      log(first);
    }
    @test @runsAfter('second', 'fails') last() {
      log('last');
    }
  }
  assert.deepEqual((await run(Together)).trace, ['first<', 'first>', 'result', 'last']);
});

it('runs a prerequisite once for concurrent tests that both pull it in', async () => {
  @suite({ concurrency: 2 })
  class Together {
    @test shared() {
      return busy('shared');
    }
    @test @dependsOn('shared') wantedA() {
      log('a');
    }
    @test @dependsOn('shared') wantedB() {
      log('b');
    }
  }
  assert.deepEqual((await run(Together, { filter: /wanted/ })).trace, ['shared<', 'shared>', 'a', 'b']);
});
