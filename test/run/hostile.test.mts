// Nothing that a test throws or patches costs a teardown or a report.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, scope, suite, test, timeout, xfail } from 'testjig';
import { boom, gate, log, microtasks, plan, run, tick } from '../support/run.mts';

class Shared {
  @fixture @scope('module') async *server() {
    yield;
    log('server down');
  }
  @fixture async *row({ server }) {
    yield;
    log('row down');
  }
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}
const withGetter = (key) =>
  Object.defineProperty(new Error('own'), key, { get: () => boom('getter'), enumerable: true });
const endless = () => Object.defineProperty(new Error('own'), 'cause', { get: endless });

const HOSTILE = {
  'a revoked proxy': revoked,
  'a proxy whose traps throw': () => new Proxy({}, new Proxy({}, { get: () => () => boom('trap') })),
  'an error whose message throws': () => withGetter('message'),
  'an error whose stack throws': () => withGetter('stack'),
  'an error whose cause throws': () => withGetter('cause'),
  'an error with a symbol for its name': () => Object.assign(new Error('own'), { name: Symbol('name') }),
  'an error with a revoked cause': () => new AggregateError([new Error('own', { cause: revoked() })]),
  'an error with endless causes': endless,
  'a value whose inspection throws': () => ({ [Symbol.for('nodejs.util.inspect.custom')]: () => boom('inspect') }),
};

for (const [name, make] of Object.entries(HOSTILE)) {
  it(`reports ${name}, wherever it is thrown`, async () => {
    const hurl = () => {
      throw make();
    };
    @suite
    class Hostile extends Shared {
      @fixture async early({ row }) {
        hurl();
      }
      @fixture *late({ row }) {
        yield;
        hurl();
      }
      @fixture @scope('module') *wide({ server }) {
        yield;
        hurl();
      }
      @test async body({ row, wide }) {
        hurl();
      }
      @test setUp({ early }) {}
      @test teardown({ late }) {}
      @test @xfail expected({ row }) {
        hurl();
      }
    }
    const { results, trace, errors, runErrors } = await run(Hostile, { settings: { retries: 1 } });
    assert.deepEqual(results, ['failed body', 'failed setUp', 'failed teardown', 'todo expected']);
    assert.deepEqual(trace, [...Array(7).fill('row down'), 'server down']);
    for (const text of [errors.body, errors.setUp, errors.teardown, runErrors[0]]) assert.match(text, /cannot be read/);
  });
}

const PATCHES = {
  'Promise.resolve': ({ mock }) => mock.method(Promise, 'resolve', () => boom()),
  'Promise.allSettled': ({ mock }) => mock.method(Promise, 'allSettled', () => boom()),
  'Promise.prototype.then': ({ mock }) => mock.method(Promise.prototype, 'then', () => boom()),
  'the global Promise': ({ monkeypatch }) => monkeypatch.set(globalThis, 'Promise', undefined),
  'the clock': ({ mock }) => [mock.timers.enable(), mock.method(process, 'hrtime', () => boom())],
};

for (const [name, patch] of Object.entries(PATCHES)) {
  it(`runs while a test has replaced ${name}`, async () => {
    @suite
    class Patched extends Shared {
      @test @timeout(60_000) async patches({ mock, monkeypatch, row, request }) {
        patch({ mock, monkeypatch });
        await request.factory(async function* () {
          yield;
          log('product down');
        })();
        await request.enter(async (use) => log(`left ${await use(await request.get('row'))}`));
      }
      @test next({ row }) {}
    }
    const { results, trace } = await run(Patched);
    assert.deepEqual(results, ['passed patches', 'passed next']);
    assert.deepEqual(trace, ['left undefined', 'product down', 'row down', 'row down', 'server down']);
  });
}

@suite
class Plain extends Shared {
  @test works({ row }) {}
}

it('fails the run when a listener throws, and goes on', async () => {
  const { cases, engine, events, trace } = await plan(Plain);
  const failures = [];
  events.push = (event) => (event.type === 'failure' ? failures.push(event.failure.error.message) : boom('listener'));
  assert.equal((await engine.runCase(cases[0])).status, 'passed');
  await engine.close();
  assert.deepEqual(trace, ['row down', 'server down']);
  assert.ok(failures.includes('The event "teardown-start" could not be reported: listener'));
});

it('throws at the very end when not even that can be reported', async () => {
  const { cases, engine, events, trace } = await plan(Plain);
  events.push = () => boom('listener');
  await engine.runCase(cases[0]);
  await assert.rejects(async () => engine.close(), /could not be reported: listener/);
  assert.deepEqual(trace, ['row down', 'server down']);
});

it("fails the case when the runner's side throws, and tears down", async () => {
  for (const method of ['skipReason', 'todoReason', 'subtests', 'endAttempt']) {
    const { cases, engine, trace } = await plan(Plain);
    const { failures } = await engine.runCase(cases[0], { [method]: () => boom(method) });
    await engine.close();
    assert.deepEqual([failures[0].error.message, trace], [method, ['row down', 'server down']]);
  }
});

for (const width of ['function', 'module'] as const) {
  it(`takes a set-up that finishes late down before the ${width} fixture that it was given`, async () => {
    @suite
    class Late {
      @fixture @scope(width) *db() {
        yield;
        log('db down');
      }
      @fixture client({ db }) {}
      @fixture @timeout(1) async *schema({ db, request }) {
        await new Promise((done) => request.signal.addEventListener('abort', done));
        await tick();
        yield;
        await microtasks();
        log('schema down');
      }
      @test waits({ schema, client }) {}
    }
    assert.deepEqual((await run(Late)).trace, ['schema down', 'db down']);
  });
}

it('notes what a test that timed out rejects with later, unless that is the timeout', async () => {
  const [early, late] = [gate(), gate()];
  @suite
  class Slow {
    @fixture async *link() {
      yield;
      early.open();
      await tick();
    }
    @test @timeout(1) async during({ link }) {
      await early;
      boom('closed early');
    }
    @test @timeout(1) async afterwards() {
      await late;
      boom('closed late');
    }
    @test @timeout(1) async aborted({ request: { signal } }) {
      await new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    }
    @test async next() {
      late.open();
      await tick();
    }
  }
  const { details, events } = await run(Slow);
  assert.match(details.during.notes.join(), /^After it had timed out, Slow.during failed with: closed early \(/);
  const notes = events.filter(({ type }) => type === 'note').map(({ text }) => text.replace(/ \(.*/, ''));
  assert.deepEqual(notes, ['After it had timed out, Slow.afterwards failed with: closed late']);
  assert.deepEqual(details.aborted.notes, []);
});

it('tells a teardown that is stuck on fake timers why', async () => {
  @suite
  class Stuck {
    @fixture @timeout(1) async *pool() {
      yield;
      await new Promise((done) => setTimeout(done));
    }
    @test faked({ mock, pool }) {
      mock.timers.enable({ apis: ['setTimeout'] });
    }
  }
  assert.match((await run(Stuck)).errors.faked, /"pool" timed out[^]*The timers are fake/);
});

it("tears down and keeps the test's error when its evidence cannot be gathered", async (t) => {
  const { flatMap } = Array.prototype;
  let refusals = 0;
  function mocked(this: unknown[], ...args) {
    if (new Error().stack!.includes('run/evidence.')) boom(`refusal ${++refusals}`);
    return Reflect.apply(flatMap, this, args);
  }
  t.after(() => Reflect.set(Array.prototype, 'flatMap', flatMap));
  @suite
  class Unreadable extends Shared {
    @test fails({ row }) {
      // `mock.method` refuses an array on newer Nodes, and this prototype is one.
      Reflect.set(Array.prototype, 'flatMap', mocked);
      boom('own');
    }
    @test later() {
      log('later');
    }
  }
  const { trace, messages } = await run(Unreadable);
  assert.deepEqual([trace, messages.fails], [['row down', 'later', 'server down'], 'own']);
  assert.notEqual(refusals, 0);
});
