import { boom, run, tick } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { dependsOn, fixture, retry, suite, test, uses } from 'testjig';
import { declareClass } from '../support/classes.mjs';

const SCOPES = ['session', 'worker', 'module', 'class', 'function'];
const rarely = (...values) => fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, fc.constantFrom(...values));
const picks = (maxLength) => fc.array(fc.nat(20), { maxLength });

/** `hasty` are the late requests that nobody waits for. `pauses` makes a method async. */
const asker = { needs: picks(3), late: picks(2), hasty: picks(1), pauses: fc.nat(3) };
const fixtureShape = fc.record({
  ...asker,
  scope: fc.nat(4),
  overlap: fc.boolean(),
  params: rarely([1, 2]),
  fails: rarely('setup', 'teardown', 'skip'),
});
const testShape = fc.record({ ...asker, fails: rarely(true), follows: rarely(true) });
const suiteShape = fc.record({
  tests: fc.array(testShape, { minLength: 1, maxLength: 4 }),
  overrides: picks(2),
  concurrency: fc.integer({ min: 1, max: 3 }),
  scenario: rarely(true),
  retries: fc.nat(1),
  file: fc.constantFrom('a', 'b'),
});
const projects = fc.record({
  fixtures: fc.array(fixtureShape, { minLength: 2, maxLength: 7 }),
  suites: fc.array(suiteShape, { minLength: 1, maxLength: 3 }),
});

/** Builds the suites. They keep the books themselves, so that the engine is not its own witness. */
function build({ fixtures, suites }) {
  const books = { values: [], faults: [], thrown: [] };
  const sorted = fixtures.toSorted((a, b) => a.scope - b.scope);
  // Asking only for earlier, and so no narrower, fixtures keeps the graph valid.
  const among = (count, picked) => (count ? [...new Set(picked.map((pick) => `f${pick % count}`))] : []);

  function receive(user, value) {
    if (value.downs) books.faults.push(`${user.name} was given ${value.name} after its teardown`);
    value.users.push(user);
  }

  /** Calls `then` once the method has all that it asks for. It stays synchronous unless the shape pauses. */
  function start(user, { needs, late, hasty, pauses }, count, given, then) {
    for (const name of among(count, needs)) receive(user, given[name]);
    if (!pauses) return then();
    for (const name of among(count, hasty)) given.request.get(name).catch(() => {});
    return (async () => {
      // A late request for a fixture with params is refused.
      for (const name of among(count, late))
        await given.request.get(name).then(
          (value) => receive(user, value),
          () => {},
        );
      for (let left = pauses - 1; left > 0; left--) await tick();
      return then();
    })();
  }

  function fixtureMethod(shape, index) {
    const { overlap, params, fails, pauses } = shape;
    const name = `f${index}`;
    function body(given) {
      const value = { name, downs: 0, users: [], isWide: shape.scope < 4 };
      if (books.values.some((other) => other.shape === shape && value.isWide && !other.done))
        books.faults.push(`${name} is up twice`);
      books.values.push(Object.assign(value, { shape }));
      const finish = () => {
        value.done = true;
        if (fails === 'teardown') throw books.thrown[books.thrown.push(new Error(name)) - 1];
      };
      given.request.addFinalizer(() => {
        value.downs++;
        for (const user of value.users) if (!user.done) books.faults.push(`${name} went down before ${user.name}`);
        return pauses ? tick().then(finish) : finish();
      });
      return start(value, shape, index, given, () =>
        fails === 'setup' ? boom() : fails === 'skip' ? given.request.skip() : value,
      );
    }
    const decorators = [fixture({ scope: SCOPES[shape.scope], overlap, params })];
    return { name, asks: [...among(index, shape.needs), 'request'], decorators, body };
  }

  function testMethod(shape, index) {
    function body(given) {
      const user = { name: `t${index}` };
      return start(user, shape, sorted.length, given, () => {
        user.done = true;
        if (shape.fails) boom();
      });
    }
    const decorators = shape.follows && index ? [test, dependsOn(`t${index - 1}`)] : [test];
    return { name: `t${index}`, asks: [...among(sorted.length, shape.needs), 'request'], decorators, body };
  }

  const Shared = declareClass('Shared', { methods: sorted.map(fixtureMethod) });
  const classes = suites.map(({ tests, overrides, concurrency, scenario, retries, file }, index) => {
    const overridden = new Set(overrides.map((pick) => pick % sorted.length));
    const methods = [...[...overridden].map((at) => fixtureMethod({ ...sorted[at] }, at)), ...tests.map(testMethod)];
    const decorators = [suite({ concurrency, scenario }), retry(retries)];
    return declareClass(`S${index}`, { base: uses(Shared), decorators, methods, file });
  });
  return { classes, books, retries: suites.some(({ retries }) => retries) };
}

it('takes whatever came up down exactly once and after its users, and reports every teardown error', async () => {
  const holds = fc.asyncProperty(projects, async (project) => {
    const { classes, books, retries } = build(project);
    const { events } = await run(classes);
    await tick();
    assert.deepEqual(books.faults, []);
    assert.deepEqual(
      books.values.filter(({ downs, done }) => downs !== 1 || !done).map(({ name }) => name),
      [],
    );
    const failures = events.flatMap(({ failure, result }) => failure ?? result?.failures ?? []);
    assert.deepEqual(
      failures.filter(({ phase }) => phase === 'plan'),
      [],
    );
    // Of a test that is retried, only the last attempt is reported.
    if (!retries)
      assert.deepEqual(
        books.thrown.filter((error) => !failures.some((one) => one.error === error)),
        [],
      );
  });
  await fc.assert(holds, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });
});
