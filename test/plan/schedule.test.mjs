import { log, plan, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { dependsOn, fixture, order, runsAfter, suite, test, uses } from 'testjig';
import { runsOf } from '../../dist/model/lists.js';
import { declareClass } from '../support/classes.mjs';

const SCOPES = ['session', 'module', 'class', 'function'];
const Shared = declareClass('Shared', {
  methods: SCOPES.map((scope) => ({
    name: `${scope}Wide`,
    asks: ['request'],
    decorators: [fixture({ scope, params: [0, 1] })],
    body: ({ request }) => request.param,
  })),
});

const testShape = fc.record({
  asks: fc.subarray(
    SCOPES.map((scope) => `${scope}Wide`),
    { maxLength: 2 },
  ),
  links: fc.array(fc.record({ to: fc.nat(30), mustPass: fc.boolean() }), { maxLength: 2 }),
  place: fc.option(fc.integer({ min: -2, max: 2 }), { freq: 2 }),
  selected: fc.boolean(),
});
const projects = fc.record({
  suites: fc.array(
    fc.record({
      tests: fc.array(testShape, { minLength: 1, maxLength: 4 }),
      file: fc.constantFrom('a', 'b'),
      backwards: fc.boolean(),
    }),
    { minLength: 1, maxLength: 4 },
  ),
  shuffle: fc.option(fc.nat(), { nil: undefined, freq: 2 }),
});

/** A test links only to earlier ones, so there is no cycle, but a class may declare its tests backwards. */
function build(suites) {
  const tests = [];
  const classes = [];
  for (const [at, { tests: shapes, file, backwards }] of suites.entries()) {
    const methods = shapes.map(({ asks, links, place, selected }) => {
      const name = `t${tests.length}`;
      const after = tests.length
        ? links.map(({ to, mustPass }) => ({ other: tests[to % tests.length], mustPass }))
        : [];
      tests.push({ name, at, asks, after, selected });
      const steps = after.map(({ other, mustPass }) => {
        const step = mustPass ? dependsOn : runsAfter;
        return other.at === at ? step(other.name) : step(classes[other.at], other.name);
      });
      const decorators = [test, ...steps, ...(place === null ? [] : [order(place)])];
      return { name, asks, decorators, body: (params) => log(keyOf({ name, params })) };
    });
    classes.push(
      declareClass(`S${at}`, {
        base: uses(Shared),
        decorators: [suite],
        methods: backwards ? methods.reverse() : methods,
        file,
      }),
    );
  }
  return { classes, cases: tests.flatMap(casesOf) };
}

const keyOf = ({ name, params }) => `${name} ${Object.entries(params).sort().join(' ')}`;

function casesOf(shape) {
  const combinations = shape.asks.reduce(
    (all, ask) => all.flatMap((one) => [0, 1].map((value) => ({ ...one, [ask]: value }))),
    [{}],
  );
  return combinations.map((params) => ({ ...shape, params, key: keyOf({ name: shape.name, params }) }));
}

/** Each case that `one` comes after: those of a linked test that agree with it on the params they share. */
function linksOf(one, cases) {
  const agrees = ({ params }) => Object.entries(params).every(([name, value]) => (one.params[name] ?? value) === value);
  return one.after.flatMap(({ other, mustPass }) =>
    cases.filter((before) => before.name === other.name && agrees(before)).map((before) => ({ before, mustPass })),
  );
}

const check = (holds) =>
  fc.assert(fc.asyncProperty(projects, holds), {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 150),
  });

it('keeps every dependency, and each chain within one visit to its class', () =>
  check(async ({ suites, shuffle }) => {
    const { classes, cases } = build(suites);
    const planned = (await plan(classes, { settings: { shuffle } })).cases;
    const places = new Map(
      runsOf(planned, (one) => one.test.suite).flatMap((visited, visit) =>
        visited.map((one) => [
          keyOf({ name: one.test.key, params: one.params }),
          { visit, index: planned.indexOf(one) },
        ]),
      ),
    );
    assert.deepEqual([planned.length, [...places.keys()].sort()], [cases.length, cases.map(({ key }) => key).sort()]);
    for (const one of cases) {
      for (const { before, mustPass } of linksOf(one, cases)) {
        const [first, second] = [places.get(before.key), places.get(one.key)];
        assert.ok(first.index < second.index, `${one.key} comes before ${before.key}`);
        if (mustPass && before.at === one.at)
          assert.equal(first.visit, second.visit, `${one.key} is cut off from ${before.key}`);
      }
    }
  }));

it("runs each selected case and each of its prerequisites once, by our filter or by a runner's", () =>
  check(async ({ suites, shuffle }) => {
    const { classes, cases } = build(suites);
    const expected = new Set(cases.filter(({ selected }) => selected));
    const filter = new RegExp(`^(${[...expected].map(({ name }) => name).join('|')})(\\[|$)`);
    for (const one of expected)
      for (const { before, mustPass } of linksOf(one, cases)) if (mustPass) expected.add(before);
    const selection = { select: (all) => all.filter(({ name }) => filter.test(name)) };
    for (const options of [{ filter }, { selection }]) {
      const { trace } = await run(classes, { ...options, settings: { shuffle } });
      assert.deepEqual(trace.toSorted(), [...expected].map(({ key }) => key).sort());
      for (const one of expected)
        for (const { before, mustPass } of linksOf(one, cases))
          if (mustPass) assert.ok(trace.indexOf(before.key) < trace.indexOf(one.key));
    }
  }));
