import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { boom, gate, log, run, tick } from '../support/run.mts';
import { fixture, retry, scope, suite, test, uses } from 'testjig';

class Database {
  @fixture @scope('module') *db({ request }) {
    const db = { isBroken: false };
    request.beforeReuse(async () => (db.isBroken ? boom('wedged') : log('reset db')));
    log('db up');
    yield db;
    log('db down');
  }
  @fixture @scope('module') *repo({ db, request }) {
    request.beforeReuse(() => log('reset repo'));
    log('repo up');
    yield db;
    log('repo down');
  }
}

describe('request.beforeReuse', () => {
  it('runs before each later attempt that needs the instance, what it was given first', async () => {
    let tries = 0;
    @suite
    class Orders extends uses(Database) {
      @test first({ repo }) {}
      @test idle() {
        log('idle');
      }
      @test @retry(1) flaky({ repo }) {
        if (++tries === 1) boom();
      }
    }
    const resets = ['reset db', 'reset repo'];
    const { trace } = await run(Orders);
    assert.deepEqual(trace, ['db up', 'repo up', 'idle', ...resets, ...resets, 'repo down', 'db down']);
  });

  it('has the instance and its users set up anew when it throws, and says so', async () => {
    @suite
    class Orders extends uses(Database) {
      @test breaks({ repo }) {
        repo.isBroken = true;
      }
      @test next({ repo }) {
        assert.equal(repo.isBroken, false);
      }
    }
    const { trace, results, details } = await run(Orders);
    const life = ['db up', 'repo up', 'repo down', 'db down'];
    assert.deepEqual(
      [trace, results],
      [
        [...life, ...life],
        ['passed breaks', 'passed next'],
      ],
    );
    assert.match(details.next.notes[0], /^Set up "db" \(module scope, .*\) anew: its beforeReuse failed: wedged$/);
  });

  it('runs for an instance that is reached through a late request', async () => {
    @suite
    class Orders extends uses(Database) {
      @fixture @scope('module') late({ request }) {
        return request.get('db');
      }
      @test first({ late }) {}
      @test second({ late }) {}
    }
    assert.deepEqual((await run(Orders)).trace, ['db up', 'reset db', 'db down']);
  });

  it('does not run between the steps of a scenario', async () => {
    @suite({ scenario: true })
    class Checkout extends uses(Database) {
      @test fills({ db }) {}
      @test pays({ db }) {}
    }
    assert.deepEqual((await run(Checkout)).trace, ['db up', 'db down']);
  });

  it('does not run while a concurrent test has the instance', async () => {
    const bothIn = gate();
    @suite({ concurrency: 2 })
    class Orders extends uses(Database) {
      @test async waits({ db }) {
        await bothIn;
      }
      @test async joins({ db }) {
        bothIn.open();
        await tick();
      }
    }
    assert.deepEqual((await run(Orders)).trace, ['db up', 'db down']);
  });

  it('never runs in warm scope without a keeper, and is refused in function and session scope', async () => {
    const reusing = ({ request }) => request.beforeReuse(() => log('reset'));
    @suite
    class Scopes {
      @fixture @scope('warm') warm({ request }) {
        reusing({ request });
      }
      @fixture @scope('session') shared({ request }) {
        reusing({ request });
      }
      @fixture own({ request }) {
        reusing({ request });
      }
      @test a({ warm }) {}
      @test b({ warm }) {}
      @test c({ shared }) {}
      @test d({ own }) {}
    }
    const { trace, errors } = await run(Scopes);
    assert.deepEqual([trace, Object.keys(errors)], [[], ['c', 'd']]);
    assert.match(errors.c, /has session scope and calls request\.beforeReuse\(\)/);
    assert.match(errors.d, /has function scope and calls request\.beforeReuse\(\)/);
  });
});

it('lets a warm fixture ask for no session fixture, and not for worker', async () => {
  @suite
  class Wrong {
    @fixture @scope('session') narrow() {}
    @fixture @scope('warm') onSession({ narrow }) {}
    @fixture @scope('warm') onWorker({ worker }) {}
    @test a({ onSession }) {}
    @test b({ onWorker }) {}
  }
  const { errors } = await run(Wrong);
  assert.match(errors.a, /has warm scope and asks for "narrow"/);
  assert.match(errors.b, /has warm scope and asks for "worker"/);
});
