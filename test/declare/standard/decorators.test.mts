// The .swcrc beside this file turns legacy decorators off.
import { log, run } from '../../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { dependsOn, fixture, mark, parametrize, scope, skip, suite, test, uses } from 'testjig';

function wrapped(method, { kind }) {
  return function (...args) {
    log(`wrapped ${kind}`);
    return method.apply(this, args);
  };
}

it('runs fixtures, params, steps and overrides, and lets nothing flow to a base', async () => {
  @scope('module')
  class Shared {
    @fixture *db() {
      yield 'db';
      log('db down');
    }
  }
  @suite()
  class Base extends uses(Shared) {
    @test @parametrize('n', [1]) first({ db, n }) {
      return `${db} ${n}`;
    }
    @dependsOn('first') @test() second({ first }) {
      log(first);
    }
  }
  class Undecorated extends Base {
    first({ n }) {
      return `plain ${n}`;
    }
  }
  @mark('sub')
  @suite
  class Sub extends Undecorated {
    @parametrize('n', [2]) first(all) {
      return super.first(all);
    }
    @test @skip third() {}
  }
  const { trace, results } = await run([Base, Sub]);
  assert.deepEqual(trace, ['db 1', 'plain 2', 'db down']);
  assert.deepEqual(results, ['passed first[1]', 'passed second', 'passed first[2]', 'passed second', 'skipped third']);
});

it('says which order to use when a wrapper hides the parameters', async () => {
  @suite
  class Wrapped {
    @fixture db() {
      return 'db';
    }
    @wrapped @test above({ db }) {
      log(db);
    }
    @test @wrapped below({ db }) {}
  }
  const { trace, messages } = await run(Wrapped);
  assert.deepEqual(trace, ['wrapped method', 'db']);
  assert.deepEqual(messages, {
    below:
      'Another decorator wraps Wrapped.below, and hides what it asks for.\n  at <below>\nPut @test below that decorator, next to the method.',
  });
});

it('refuses what is not a public instance method, and asking by type', async () => {
  @fixture
  class Database {}
  @suite
  class Wrong {
    @test static shared() {}
    @test #hidden() {}
    @test field = () => this.#hidden();
    @test typed(db: Database) {}
  }
  const { messages } = await run(Wrong);
  for (const name of ['shared', '#hidden', 'field']) assert.match(messages[name], /is not a public instance method/);
  assert.match(messages.typed, /at <typed>\n[^]*with experimentalDecorators and emitDecoratorMetadata on/);
});
