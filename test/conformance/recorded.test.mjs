import { boom, log, run } from '../support/run.mts';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { it } from 'node:test';
import { fixture, parametrize, suite, test, useFixtures, uses } from 'testjig';
import { declareClass } from '../support/classes.mjs';

function recorded(kind) {
  const text = readFileSync(new URL(`${kind}.jsonl`, import.meta.url), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

function step(line, fails) {
  log(line);
  if (fails) boom();
}

function fixtureMethod(owner, { name, scope, needs, cleanup, autouse, params, fails }) {
  function* body(given) {
    const { param, addFinalizer } = given.request;
    const value = `${owner}.${name}${param === undefined ? '' : `[${param}]`}(${needs.map((need) => given[need])})`;
    if (cleanup === 'finalizer' || cleanup === 'both')
      addFinalizer(() => step(`finalize ${value}`, fails === 'teardown'));
    step(`setup ${value}`, fails === 'setup');
    yield value;
    if (cleanup === 'yield' || cleanup === 'both') step(`teardown ${value}`, fails === 'teardown');
  }
  return { name, asks: [...needs, 'request'], decorators: [fixture({ scope, autouse, params })], body };
}

function testMethod({ name, needs, uses: used = [], parametrize: tables = [], fails }) {
  const rows = tables.map((table) => parametrize(table.name, table.values, { indirect: table.indirect }));
  function body(given) {
    step(`call ${this.constructor.name}.${name}(${needs.map((need) => given[need])})`, fails);
  }
  return { name, asks: needs, decorators: [test, useFixtures(...used), ...rows], body };
}

function suitesOf({ shared, files }) {
  const lender = (name, fixtures) => declareClass(name, { methods: fixtures.map((one) => fixtureMethod(name, one)) });
  const Shared = lender('shared', shared);
  return files.flatMap((file) => {
    const InFile = lender(file.name, file.fixtures);
    const declared = new Map();
    return file.classes.flatMap(({ name, fixtures, tests, abstract, extends: base }) => {
      const made = declareClass(name, {
        base: declared.get(base) ?? uses(Shared, InFile),
        decorators: abstract ? [] : [suite],
        methods: [...fixtures.map((one) => fixtureMethod(name, one)), ...tests.map(testMethod)],
        file: `${file.name}.test.ts`,
      });
      declared.set(name, made);
      return abstract ? [] : [made];
    });
  });
}

/** Runs a suite, checks its outcomes and gives what happened. */
async function replay(recording) {
  const { trace, events, runErrors } = await run(suitesOf(recording));
  const ended = events.filter(({ type }) => type === 'case-end');
  const outcomes = Object.fromEntries(
    ended.map(({ case: one, result }) => {
      const name = `${one.suiteName}.${one.name}`;
      // pytest blames a wide fixture's teardown on the last test, and testjig on the run.
      const excused = recording.outcomes[name] === 'teardown-error' && (result.status === 'failed' || runErrors.length);
      return [name, excused ? 'teardown-error' : { passed: 'pass', failed: 'fail' }[result.status]];
    }),
  );
  assert.deepEqual(outcomes, recording.outcomes);
  return { trace, events };
}

for (const recording of ['lifecycle', 'params', 'override'].flatMap(recorded)) {
  it(`repeats ${recording.name} event for event`, async () => {
    assert.deepEqual((await replay(recording)).trace, recording.trace);
  });
}

const calls = (trace) => trace.filter((line) => line.startsWith('call ')).sort();

/** A value spells out all that it was made of, so using it after any of that has gone down shows in the text. */
function usesAfterTeardown(trace) {
  const gone = new Set();
  return trace.filter((line) => {
    const [event, value] = line.split(' ');
    if (event === 'setup') gone.delete(value);
    const isStale = [...gone].some((old) => old !== value && value.includes(old));
    if (event === 'teardown' || event === 'finalize') gone.add(value);
    return isStale;
  });
}

function cost({ shared, files }, trace) {
  const owners = [{ name: 'shared', fixtures: shared }, ...files, ...files.flatMap((file) => file.classes)];
  const scopes = new Map(
    owners.flatMap((owner) => owner.fixtures.map((one) => [`${owner.name}.${one.name}`, one.scope])),
  );
  const prices = { session: 100, module: 10, class: 1 };
  return trace.reduce((sum, line) => sum + (prices[scopes.get(/^setup (\w+\.\w+)/.exec(line)?.[1])] ?? 0), 0);
}

it("regroups to the same calls, with sound lifetimes and for less than pytest's set-ups", async () => {
  let [ours, theirs] = [0, 0];
  for (const recording of recorded('regroup')) {
    const { trace, events } = await replay(recording);
    const count = (type) => events.filter((event) => event.type === type).length;
    assert.deepEqual(calls(trace), calls(recording.trace), recording.name);
    assert.deepEqual(usesAfterTeardown(trace), [], recording.name);
    assert.equal(count('teardown-end'), count('setup-start'), recording.name);
    ours += cost(recording, trace);
    theirs += cost(recording, recording.trace);
  }
  assert.ok(ours < theirs, `${ours} against ${theirs}`);
});
