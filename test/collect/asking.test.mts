import { boom, log, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, scope, suite, test } from 'testjig';

it('gives an optional key its fixture when there is one, and its default when there is none', async () => {
  @suite
  class Optional {
    @fixture present() {
      return 'fixture';
    }
    @test reads({ present = 'default', absent = 'default' } = {}) {
      log(`${present} ${absent}`);
    }
  }
  assert.deepEqual((await run(Optional)).trace, ['fixture default']);
});

it('refuses a parameter that hides what it asks for, with the form to use', async () => {
  class Plain {}
  @suite
  class Hidden {
    @test rest({ ...all }) {}
    @test two({ a }, { b }) {}
    @test whole(all) {}
    @test typed(plain: Plain) {}
  }
  const { messages } = await run(Hidden);
  assert.match(
    messages.rest,
    /^Hidden\.rest has a rest element.*\n {2}at <rest>\nDestructure each fixture by its name/,
  );
  assert.match(messages.two, /has two destructured parameters/);
  assert.match(
    messages.whole,
    /has the parameter "all", which asks for no fixture\.\n.*\nTo ask by name[^]*"import type"/,
  );
  assert.match(messages.typed, /To ask by type, put @fixture on the class Plain\./);
});

it('gives a @fixture class to a parameter of that type, with scopes, params and disposal', async () => {
  @fixture({ params: ['pg'] })
  @scope('class')
  class Database {
    constructor({ request }) {
      this.kind = request.param;
    }
    async setUp() {
      await tick();
      log(`${this.kind} up`);
    }
    async [Symbol.asyncDispose]() {
      log('database down');
    }
  }
  @fixture
  class Repository {
    constructor(readonly db: Database) {}
    [Symbol.dispose]() {
      log('repository down');
    }
  }
  @fixture
  class Users extends Repository {
    table = 'users';
  }
  @suite
  class Typed {
    @fixture kind(db: Database) {
      return db.kind;
    }
    @test first(users: Users, db: Database) {
      log(users.db === db);
    }
    @test second({ kind }, db: Database) {
      log(kind);
    }
  }
  const { trace, results } = await run(Typed);
  assert.deepEqual(trace, ['pg up', 'true', 'repository down', 'pg', 'database down']);
  assert.deepEqual(results, ['passed first[pg]', 'passed second[pg]']);
});

it('disposes of a class whose setUp failed, and leaves the constructor of a foreign base alone', async () => {
  class Client {
    constructor(url = 'default url') {
      log(url);
    }
  }
  @fixture
  class Broken extends Client {
    setUp() {
      boom('half open');
    }
    [Symbol.dispose]() {
      log('closed');
    }
  }
  @suite
  class Typed {
    @test asks(broken: Broken) {}
  }
  const { trace, messages } = await run(Typed);
  assert.deepEqual(trace, ['default url', 'closed']);
  assert.equal(messages.asks, 'The set-up of "Broken" (function scope, <Broken>) failed: Error: half open');
});

it('holds a class to the rules of any fixture', async () => {
  @fixture
  class Narrow {}
  @fixture
  @scope('module')
  class Wide {
    constructor(narrow: Narrow) {
      log(narrow);
    }
  }
  @fixture({ autouse: true })
  class Auto {}
  @suite
  class Typed {
    @test narrower(wide: Wide) {}
    @test auto(auto: Auto) {}
  }
  const { messages } = await run(Typed);
  assert.match(messages.narrower, /"Wide".*has module scope and asks for "Narrow" \(function scope, <Narrow>\)/);
  assert.match(messages.auto, /^Auto is asked for by type, so it takes neither "name" nor "autouse"/);
});

it("refuses a suite's constructor that asks for fixtures, and no other", async () => {
  @fixture
  class Database {}
  @suite
  class ByType {
    constructor(readonly db: Database) {}
    @test a() {}
  }
  @suite
  class ByName {
    constructor({ db }) {
      log(db);
    }
    @test b() {}
  }
  @suite
  class Optional {
    constructor(readonly name?: string) {}
    @test c() {}
  }
  const { messages, results } = await run([ByType, ByName, Optional]);
  assert.deepEqual(results, ['failed a', 'failed b', 'passed c']);
  assert.match(
    messages.a,
    /^The constructor of ByType asks for fixtures, and a suite's is given none\.\n {2}at <ByType>\n/,
  );
});
