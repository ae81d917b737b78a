import assert from 'node:assert';
import { it } from 'node:test';
import { isRealAssert } from '../../dist/platform/real-assert.js';

it("knows each of Node's functions that assert a condition", () => {
  assert.deepStrictEqual([assert, assert.ok, assert.strict, assert.strict.ok].map(isRealAssert), [
    true,
    true,
    true,
    true,
  ]);
});

it('takes nothing else for one', (t) => {
  const others = [t.mock.fn(assert.ok), assert.ok.bind(), assert.equal, function ok() {}, undefined];
  assert.deepStrictEqual(others.filter(isRealAssert), []);
});
