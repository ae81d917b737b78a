import assert from 'node:assert/strict';
import { it } from 'node:test';
import timers from 'node:timers';
import promises from 'node:timers/promises';
import { MockTracker, timerChangesOf } from '../../dist/platform/node-test/mocks.js';

it('takes back all that the fake timers replace', () => {
  const targets = [globalThis, timers, promises, promises.scheduler, AbortSignal, process, performance];
  const values = () =>
    targets.flatMap((target) => Object.values(Object.getOwnPropertyDescriptors(target)).map(({ value }) => value));
  values();
  const before = values();
  const clock = new MockTracker().timers;
  const keys = timerChangesOf(() => clock.enable()).map(([, key]) => key);
  assert.ok(values().every((value, at) => Object.is(value, before[at])));
  assert.ok(keys.includes('setTimeout') && keys.includes('Date'));
  timerChangesOf(() => clock.reset());
});
