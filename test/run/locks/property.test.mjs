// Random suites run on several engines that share one table, as the processes of a run do. Chance decides whose message
// or step comes next and which process dies, so each seed is one interleaving, and the same one every time.
import { tick } from '../../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fixture, lock, retry, suite, test } from 'testjig';
import { BUILTINS } from '../../../dist/builtins/index.js';
import { Collector } from '../../../dist/collect/collector.js';
import { defaultSettings } from '../../../dist/config/defaults.js';
import { runsOf } from '../../../dist/model/lists.js';
import { scheduleOf } from '../../../dist/plan/schedule.js';
import { Engine } from '../../../dist/run/engine.js';
import { LockTable } from '../../../dist/run/locks/table.js';

const SEEDS = Number(process.env.LOCK_SEEDS ?? 60);
const ONCE_FAILED = [517];
const SCOPES = ['function', 'class', 'module', 'worker'];

class World {
  table = new LockTable();
  /** What could happen next. */
  steps = [];
  /** The claims of the code that is inside, each with its process, and with the fixtures that it shares a claim with. */
  inside = new Set();
  faults = [];
  waits = 0;

  constructor(seed) {
    this.state = seed * 7919 + 1;
  }

  below = (limit) => (this.state = (this.state * 48_271) % 2_147_483_647) % limit;
  pause = (owner) => new Promise((resume) => this.steps.push({ owner, resume }));
  claims = (most) =>
    Array.from({ length: this.below(most + 1) }, () => ({
      name: 'xyz'[this.below(3)],
      limit: [1, 1, 2, Infinity][this.below(4)],
    }));

  /** A process counts once for its instances together, and each of its tests counts, but one may sit with those. */
  enter(holder) {
    this.inside.add(holder);
    for (const name of 'xyz') {
      const holders = [...this.inside].filter(({ claims }) => claims.some((claim) => claim.name === name));
      const limits = holders.flatMap(({ claims }) => claims.filter((claim) => claim.name === name));
      const tests = holders.filter(({ isTest }) => isTest);
      const alone = holders.filter(({ owner }) => !tests.some((other) => other.owner === owner));
      const count = tests.length + new Set(alone.map(({ owner }) => owner)).size;
      if (limits.some(({ limit }) => count > limit)) this.faults.push(`${count} hold ${name}`);
    }
  }

  /** Messages arrive in order, but at any time. */
  connect(owner) {
    const service = (owner.service = this.table.join());
    let sent = Promise.resolve();
    const call = (method) => (argument) =>
      new Promise((resolve) => {
        const answer = (value) => this.pause(owner).then(() => resolve(value));
        sent = sent
          .then(() => this.pause(owner))
          .then(() => void Promise.resolve(service[method](argument)).then(answer));
      });
    return { tryLock: call('tryLock'), lock: call('lock'), unlock: call('unlock') };
  }

  kill(owner) {
    owner.isDead = true;
    owner.service?.leave();
    for (const holder of this.inside) if (holder.owner === owner) this.inside.delete(holder);
  }
}

function decorate(target, key, decorators, claims) {
  const locks = claims.map(({ name, limit }) => lock(name, limit === Infinity ? { shared: true } : { limit }));
  for (const decorator of [...locks, ...decorators])
    decorator(target.prototype, key, Object.getOwnPropertyDescriptor(target.prototype, key));
}

/** What a method asks for is read from its source. */
function methodOf(name, asks, body) {
  const isGenerator = body.constructor.name === 'AsyncGeneratorFunction';
  const source = `async ${isGenerator ? '*' : ''}${name}({ ${asks} }) { ${isGenerator ? 'yield*' : 'await'} body(); }`;
  return new Function('body', `return { ${source} }.${name}`)(body);
}

function suitesOf(world, owner) {
  class Base {}
  const perTest = {};
  for (const name of ['a', 'b', 'c']) {
    const [scope, claims] = [SCOPES[world.below(4)], world.claims(2)];
    const lasts = scope === 'class' || scope === 'module';
    perTest[name] = lasts ? [] : claims;
    const life = async function* () {
      const holder = { owner, claims: lasts ? claims : [] };
      world.enter(holder);
      await world.pause(owner);
      yield;
      await world.pause(owner);
      world.inside.delete(holder);
    };
    Base.prototype[name] = methodOf(name, [], life);
    decorate(Base, name, [fixture({ scope })], claims);
  }
  return [0, 1].map(() => {
    class Suite extends Base {}
    const isScenario = world.below(4) === 0;
    for (let index = 0; index < 4; index++) {
      const [asks, claims] = [['a', 'b', 'c'].filter(() => world.below(2)), world.claims(2)];
      let failures = isScenario ? 0 : Number(world.below(5) === 0);
      const body = async () => {
        const holder = { owner, isTest: true, claims: [...claims, ...asks.flatMap((name) => perTest[name])] };
        world.enter(holder);
        await world.pause(owner);
        world.inside.delete(holder);
        if (failures-- > 0) throw new Error('flaky');
      };
      Suite.prototype[`t${index}`] = methodOf(`t${index}`, asks, body);
      decorate(Suite, `t${index}`, isScenario ? [test] : [test, retry(1)], claims);
    }
    suite(isScenario ? { scenario: true } : { concurrency: 1 + world.below(3) })(Suite);
    return Suite;
  });
}

async function runProcess(world, owner, cases) {
  const emit = (event) => {
    if (event.type === 'wait' && event.blocker) world.waits++;
    if (event.type === 'failure') world.faults.push(event.failure.error);
  };
  const engine = new Engine({ settings: defaultSettings(), emit, locks: () => world.connect(owner) });
  for (const visit of runsOf(cases, (testCase) => testCase.test.suite)) {
    const results = await Promise.all(visit.map((testCase) => engine.runCase(testCase)));
    world.faults.push(...results.filter(({ status }) => status !== 'passed'));
  }
  await engine.close();
  owner.isDone = true;
}

async function simulate(seed) {
  const world = new World(seed);
  const owners = Array.from({ length: 1 + world.below(4) }, () => ({}));
  for (const owner of owners) {
    const { cases } = await scheduleOf(suitesOf(world, owner), new Collector(defaultSettings()), BUILTINS, {});
    void runProcess(world, owner, cases);
  }
  for (await tick(); world.steps.length > 0; await tick()) {
    const [{ owner, resume }] = world.steps.splice(world.below(world.steps.length), 1);
    if (world.below(150) === 0) world.kill(owner);
    if (!owner.isDead) resume();
  }
  assert.deepEqual(world.faults, [], `seed ${seed}`);
  assert.ok(
    owners.every(({ isDone, isDead }) => isDone || isDead),
    `seed ${seed} does not end`,
  );
  return { waits: world.waits, deaths: owners.filter(({ isDead }) => isDead).length };
}

it('exceeds no limit, starves nobody and ends, for random claims, scopes and deaths', async () => {
  let [waits, deaths] = [0, 0];
  for (const seed of [...ONCE_FAILED, ...Array.from({ length: SEEDS }, (_, index) => index + 1)]) {
    const met = await simulate(seed);
    waits += met.waits;
    deaths += met.deaths;
  }
  assert.ok(waits > SEEDS && deaths > SEEDS / 10, `${waits} waits and ${deaths} deaths`);
});
