import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { open } from '../support/builtin.mjs';

const SYMBOL = Symbol('symbol');
const KEYS = ['data', 'hidden', 'fixed', 'accessor', 'inherited', 'inheritedAccessor', 'absent', SYMBOL];
const VARIABLES = ['JIG_PRESENT', 'JIG_ABSENT'];
const SCOPES = [0, 1, 2, 3];
const real = () => 'real';

function makeTargets() {
  const accessor = { get: real, set: real, configurable: true };
  const parent = Object.defineProperty({ inherited: real }, 'inheritedAccessor', accessor);
  const object = Object.create(parent, {
    data: { value: real, writable: true, enumerable: true, configurable: true },
    hidden: { value: real, configurable: true },
    fixed: { value: real, writable: true },
    accessor,
    [SYMBOL]: { value: real, enumerable: true, configurable: true },
  });
  return { parent, object, array: Object.assign([], { 0: real, 2: real }) };
}

function stateOf(targets) {
  return [Object.values(targets).map(Object.getOwnPropertyDescriptors), VARIABLES.map((name) => process.env[name])];
}

const scope = fc.constantFrom(...SCOPES);
const patch = (target, key, how) =>
  fc.record({
    scope,
    target: fc.constantFrom(...target),
    key: fc.constantFrom(...key),
    how: fc.constantFrom(...how),
    value: fc.nat(5),
  });
const step = fc.oneof(
  { weight: 4, arbitrary: patch(['object', 'parent'], KEYS, ['set', 'delete', 'method', 'getter', 'setter']) },
  { weight: 3, arbitrary: patch(['array'], [0, '0', 1, 2, 4, 'length'], ['set', 'set', 'delete', 'method']) },
  patch(['env'], VARIABLES, ['set', 'delete']),
  fc.record({ scope, how: fc.constant('end') }),
);

/** A scope that has ended starts again, as that of the next test does. */
function play(steps, targets) {
  const start = () => ({ monkeypatch: open('monkeypatch'), mock: open('mock') });
  const scopes = SCOPES.map(start);
  function end(index) {
    const builtins = Object.values(scopes[index]);
    for (const builtin of index % 2 ? builtins : builtins.reverse()) builtin.close();
    scopes[index] = start();
  }
  for (const { scope, how, target, key, value } of steps) {
    const object = target === 'env' ? process.env : targets[target];
    try {
      if (how === 'end') end(scope);
      else if (how === 'set' || how === 'delete') scopes[scope].monkeypatch.value[how](object, key, value);
      else scopes[scope].mock.value[how](object, key);
    } catch (error) {
      if (how === 'end' || error.name !== 'UsageError') throw error;
    }
  }
  return end;
}

const order = fc.shuffledSubarray(SCOPES, { minLength: SCOPES.length });
const RUNS = { seed: 20_260_105, numRuns: 500 };

it('undoes any patches, by scopes that end in any order, to the exact descriptors', () => {
  process.env.JIG_PRESENT = 'real';
  const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), order, (steps, endings) => {
    const targets = makeTargets();
    const before = stateOf(targets);
    endings.forEach(play(steps, targets));
    assert.deepEqual(stateOf(targets), before);
  });
  fc.assert(property, RUNS);
});

it('always shows the latest value set by a scope that has not ended', () => {
  const sets = fc.array(patch(['object'], ['data'], ['set']), { maxLength: 10 });
  const property = fc.property(sets, order, (steps, endings) => {
    const targets = makeTargets();
    const end = play(steps, targets);
    endings.forEach((ending, index) => {
      end(ending);
      const latest = steps.findLast(({ scope }) => endings.indexOf(scope) > index);
      assert.equal(targets.object.data, latest ? latest.value : real);
    });
  });
  fc.assert(property, RUNS);
});
