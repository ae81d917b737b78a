import { boom, log, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { it } from 'node:test';
import { fixture, parametrize, scope, suite, test } from 'testjig';

const current = new AsyncLocalStorage();

async function transaction(name, work) {
  await tick();
  log(`begin ${name}`);
  try {
    await current.run(name, () => work(name));
    log(`commit ${name}`);
  } catch (error) {
    log(`roll back ${name}`);
    throw new Error('outer', { cause: new Error('inner', { cause: error }) });
  }
}

it('holds a callback open until the teardown, and with abort ends it by a throw that fails nothing', async () => {
  @suite
  class Held {
    @fixture kept({ request }) {
      return request.enter((use) => transaction('kept', use));
    }
    @fixture undone({ request }) {
      return request.enter((use) => transaction('undone', use), { abort: true });
    }
    @test reads({ kept, undone }) {
      log(`${kept} ${undone}`);
    }
  }
  const { trace, results } = await run(Held);
  assert.deepEqual(trace, ['begin kept', 'begin undone', 'kept undone', 'roll back undone', 'commit kept']);
  assert.deepEqual(results, ['passed reads']);
});

it('carries the async context to later fixtures, their teardowns and the test, and to nothing else', async () => {
  const where = (who) => log(`${who} in ${current.getStore()}`);
  @suite
  class Carried {
    @fixture *earlier() {
      yield;
      where('earlier');
    }
    @fixture entered({ request }) {
      return request.enter((use) => current.run('tx', use));
    }
    @fixture async *later({ entered }) {
      where('later');
      yield;
      where('its teardown');
    }
    @fixture @scope('class') wide() {
      where('wide');
    }
    @test async first({ earlier, later, request }) {
      await request.get('wide');
      where('first');
    }
    @test second() {
      where('second');
    }
  }
  assert.equal(
    (await run(Carried)).trace.join(', '),
    'later in tx, wide in undefined, first in tx, its teardown in tx, earlier in undefined, second in undefined',
  );
});

it("keeps a wide fixture's context from the tests", async () => {
  @suite
  class Wide {
    @fixture @scope('class') entered({ request }) {
      return request.enter((use) => transaction('wide', use));
    }
    @test reads({ entered }) {
      log(current.getStore());
    }
  }
  assert.deepEqual((await run(Wide)).trace, ['begin wide', 'undefined', 'commit wide']);
});

it('gives each concurrent test its own context', async () => {
  @suite({ concurrency: 2 })
  class Together {
    @fixture entered({ request, name }) {
      return request.enter((use) => current.run(name, use));
    }
    @test @parametrize('name', ['a', 'b']) async reads({ entered, name }) {
      await tick();
      log(name + current.getStore());
    }
  }
  assert.deepEqual((await run(Together)).trace, ['aa', 'bb']);
});

it('runs the test inside the contexts of all overlapping fixtures', async () => {
  const other = new AsyncLocalStorage();
  const later = (storage, value) => (use) => tick().then(() => storage.run(value, use));
  @suite
  class Both {
    @fixture({ overlap: true }) left({ request }) {
      return request.enter(later(current, 'left'));
    }
    @fixture({ overlap: true }) right({ request }) {
      return request.enter(later(other, 'right'));
    }
    @test reads({ left, right }) {
      log([current.getStore(), other.getStore()]);
    }
  }
  assert.deepEqual((await run(Both)).trace, ['left,right']);
});

it('reports a callback that fails, is never called or is called twice', async () => {
  @suite
  class Wrong {
    @fixture entered({ request, open }) {
      return request.enter(open);
    }
    @test
    @parametrize('open', [
      function before() {
        boom('no connection');
      },
      async function after(use) {
        await use();
        boom('no commit');
      },
      function unused() {},
      async function twice(use) {
        await use();
        await use();
      },
    ])
    opens({ entered }) {}
  }
  const { messages } = await run(Wrong);
  assert.match(messages['opens[before]'], /^The set-up of "entered".*no connection$/);
  assert.match(messages['opens[after]'], /^The teardown of "entered".*no commit$/);
  assert.match(messages['opens[unused]'], /ended without calling its callback\.\n {2}at <entered>\nReturn its promise/);
  assert.match(messages['opens[twice]'], /called its callback twice\.\n {2}at <entered>\nTurn off its retries/);
});
