import { gate, log, microtasks, never, plan, readable, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, retry, scope, suite, test, timeout, xfail } from 'testjig';
import { errorOf } from '../../dist/report/for-runners.js';

it("aborts the signals of a timed-out test's function fixtures before their teardown", async () => {
  @suite
  @timeout(5)
  class Slow {
    @fixture @scope('class') *wide({ request }) {
      yield;
      log(`wide ${request.signal.aborted}`);
    }
    @fixture *query({ wide, request }) {
      yield;
      log(`query ${request.signal.reason.name}`);
    }
    @test hangs({ query }) {
      return never();
    }
    @test @timeout(Infinity) next() {
      return new Promise((done) => setTimeout(done, 20));
    }
  }
  const { trace, messages } = await run(Slow);
  assert.deepEqual(trace, ['query TimeoutError', 'wide false']);
  assert.deepEqual(messages, {
    hangs: 'Slow.hangs timed out after 5 ms.\n  at <hangs>\nIf it needs longer, raise its @timeout.',
  });
});

it('fails a body that keeps the thread busy past its limit', async () => {
  @suite
  class Busy {
    @test @timeout(1) blocks() {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
  assert.match((await run(Busy)).messages.blocks, /timed out after 1 ms/);
});

it('tears down a set-up that finishes after its limit', async () => {
  const ready = gate();
  @suite
  class Slow {
    @fixture @timeout(5) async *server({ request }) {
      await ready;
      log(`aborted ${request.signal.aborted}`);
      yield;
      await microtasks();
      log('server down');
    }
    @test waits({ server }) {
      log('never');
    }
    @test next() {
      setImmediate(ready.open);
    }
  }
  const { trace, messages } = await run(Slow);
  assert.deepEqual(trace, ['aborted true', 'server down']);
  assert.match(
    messages.waits,
    /"server" timed out after 5 ms\.\n {2}at <server>\nIf it needs longer, say so with @timeout/,
  );
});

it('limits each clean-up by itself, by default to the setting', async (t) => {
  const alive = setInterval(() => {}, 1000);
  t.after(() => clearInterval(alive));
  @suite
  class Stuck {
    @fixture stuck({ request }) {
      request.addFinalizer(() => log('last'));
      request.addFinalizer(never);
      request.addFinalizer(never);
    }
    @test runs({ stuck }) {}
  }
  const { trace, messages } = await run(Stuck, { settings: { fixtureTimeout: 5 } });
  assert.deepEqual([trace, messages.runs.match(/"stuck" timed out after 5 ms/g).length], [['last'], 2]);
});

it('on an interrupt awaits the set-up in flight, starts nothing new and takes everything down', async () => {
  const ready = gate();
  @suite
  class Stopped {
    @fixture @scope('module') async *server({ request }) {
      await ready;
      yield;
      log(`down after ${request.signal.reason.message}`);
    }
    @fixture client({ server }) {
      log('never');
    }
    @test @xfail @retry(1) first({ client }) {}
    @test second() {
      log('never');
    }
  }
  const { cases, engine, trace } = await plan(Stopped);
  const first = engine.runCase(cases[0]);
  engine.interrupt(new Error('SIGINT'));
  assert.deepEqual([engine.isRunning, engine.liveInstances().map(({ name }) => name)], [true, ['server']]);
  ready.open();
  const statuses = [(await first).status, engine.runCase(cases[1]).status];
  await engine.close();
  assert.deepEqual([statuses, trace, engine.liveInstances()], [['failed', 'skipped'], ['down after SIGINT'], []]);
});

it('tears down when the runner gives up on a test, and tells the run what the runner no longer hears', async () => {
  @suite
  class GivenUp {
    @fixture *leaky() {
      yield;
      throw 'leak';
    }
    @fixture stuck({ request }) {
      return new Promise((done) => request.signal.addEventListener('abort', () => setImmediate(done)));
    }
    @test inBody({ leaky }) {
      return never();
    }
    @test inSetUp({ stuck }) {}
  }
  const { cases, engine, events } = await plan(GivenUp);
  const errors = [];
  for (const one of cases) {
    const runner = new AbortController();
    const result = engine.runCase(one, { signal: runner.signal });
    runner.abort('too slow');
    errors.push((await result).failures.map(({ error }) => error));
  }
  await engine.close();
  assert.deepEqual(errors, [['too slow', 'leak'], ['too slow']]);
  assert.deepEqual(
    events.flatMap(({ failure }) => failure?.error ?? []),
    ['leak'],
  );
  assert.equal(engine.hasAbandoned, true);
});

it('blames an uncaught error on whoever started the code that threw it', async () => {
  const later = gate();
  const stray = (error, when = tick()) => when.then(() => engine.failRunning(error));
  @suite
  class Strays {
    @fixture starting() {
      return stray('a').then(tick);
    }
    @fixture async *closing() {
      yield;
      await stray('b');
    }
    @fixture @scope('class') socket() {
      void stray('c');
    }
    @test inSetUp({ starting }) {}
    @test inTeardown({ closing }) {}
    @test fromWide({ socket }) {
      return never();
    }
    @test leaves() {
      void stray('d', later);
    }
    @test async innocent() {
      later.open();
      await tick();
    }
  }
  const { cases, engine, events } = await plan(Strays);
  const failures = [];
  for (const one of cases) failures.push(...(await engine.runCase(one)).failures);
  await engine.close();
  const ofTheRun = events.flatMap(({ failure }) => failure ?? []);
  assert.deepEqual(
    [...failures, ...ofTheRun].map((failure) => readable(errorOf([failure]).message)),
    [
      'The set-up of "starting" (function scope, <starting>) failed: a',
      'The teardown of "closing" (function scope, <closing>) failed: b',
      'Something that "socket" (class scope, <socket>) started failed: c',
      'Something that Strays.leaves started failed after that test had ended: d',
    ],
  );
  assert.equal(ofTheRun.length, 1);
});

it('fails what is being awaited when nothing can end the wait', async () => {
  @suite
  class Stalled {
    @test hangs() {
      return never();
    }
  }
  const { cases, engine } = await plan(Stalled);
  const result = engine.runCase(cases[0]);
  assert.deepEqual([engine.abandonWaits('stalled'), engine.abandonWaits('again')], [true, false]);
  assert.deepEqual(
    (await result).failures.map(({ error }) => error),
    ['stalled'],
  );
});

it('disposes of a class once its late setUp has finished', async () => {
  const ready = gate();
  @fixture
  @timeout(5)
  class Server {
    async setUp() {
      await ready;
      log('up');
    }
    async [Symbol.asyncDispose]() {
      await microtasks();
      log('down');
    }
  }
  @suite
  class Slow {
    @test waits(server: Server) {}
    @test next() {
      setImmediate(ready.open);
    }
  }
  assert.deepEqual((await run(Slow)).trace, ['up', 'down']);
});
