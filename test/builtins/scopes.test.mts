import { log, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { it } from 'node:test';
import { fixture, scope, suite, test } from 'testjig';
import { use } from '../support/builtin.mjs';
import { project } from '../support/project.mjs';

it("keeps a wide fixture's patch when the test that patched before it ends", async () => {
  const clock = { now: () => 'real' };
  @suite
  class Late {
    @fixture @scope('class') frozen({ mock }) {
      mock.method(clock, 'now', () => 'wide');
    }
    @test async first({ monkeypatch, request }) {
      monkeypatch.set(clock, 'now', () => 'narrow');
      await request.get('frozen');
    }
    @test second() {
      log(clock.now());
    }
  }
  const { trace } = await run(Late);
  assert.deepEqual([...trace, clock.now()], ['wide', 'real']);
});

it('keeps the folder of each scope that saw a failure, wherever it was', async (t) => {
  const { dir } = project(t);
  for (const name of ['TMPDIR', 'TEMP']) use(t, 'monkeypatch').env(name, dir);
  @suite
  class Folders {
    @fixture @scope('class') shared({ tmpPath }) {
      log(tmpPath);
    }
    @fixture brokenSetUp({ tmpPath }) {
      log(tmpPath);
      throw new Error('up');
    }
    @fixture *brokenTeardown({ tmpPath }) {
      log(tmpPath);
      yield;
      throw new Error('down');
    }
    @test passes({ shared, tmpPath }) {
      log(tmpPath);
    }
    @test failsInSetUp({ brokenSetUp }) {}
    @test failsInTeardown({ brokenTeardown }) {}
  }
  const { trace, details, events } = await run(Folders);
  assert.deepEqual(trace.map(existsSync), [true, false, true, true]);
  assert.deepEqual(details.failsInSetUp.notes, [`tmpPath is kept at ${trace[2]}`]);
  assert.deepEqual(
    events.filter(({ type }) => type === 'note').map(({ text }) => text),
    [`tmpPath is kept at ${trace[0]}`],
  );
});

it('stops a spawned child while the timers are fake and the platform is patched', async () => {
  @suite
  class Server {
    @test async starts({ mock, monkeypatch, request }) {
      mock.timers.enable();
      monkeypatch.set(process, 'platform', 'aix');
      const child = request.spawn(process.execPath, ['-e', 'console.log(); setTimeout(() => {}, 60_000)']);
      child.on('exit', () => log('stopped'));
      await once(child.stdout, 'data');
    }
  }
  const { trace, results } = await run(Server);
  assert.deepEqual([trace, results], [['stopped'], ['passed starts']]);
});
