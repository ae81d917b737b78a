import assert from 'node:assert/strict';
import { it } from 'node:test';
import timers from 'node:timers';
import promises from 'node:timers/promises';
import { newTracker, timerChangesOf } from '../../dist/platform/node-test/mocks.js';

it('takes back all that the fake timers replace', () => {
  const targets = [globalThis, timers, promises, promises.scheduler, AbortSignal, process, performance];
  const values = () =>
    targets.flatMap((target) => Object.values(Object.getOwnPropertyDescriptors(target)).map(({ value }) => value));
  values();
  const before = values();
  const clock = newTracker().timers;
  const keys = timerChangesOf(() => clock.enable()).map(([, key]) => key);
  assert.ok(values().every((value, at) => Object.is(value, before[at])));
  assert.ok(keys.includes('setTimeout') && keys.includes('Date'));
  timerChangesOf(() => clock.reset());
});

it('clears real timers and fake ones while the fakes are in place', () => {
  const real = [setInterval(assert.fail), setTimeout(assert.fail), setImmediate(assert.fail)];
  const tracker = newTracker();
  tracker.timers.enable();
  clearInterval(real[0]);
  timers.clearTimeout(Number(real[1]));
  clearImmediate(real[2]);
  clearTimeout(setTimeout(assert.fail, 1));
  tracker.timers.tick(1);
  tracker.reset();
  assert.ok(real.every((timer) => Reflect.get(timer, '_destroyed')));
});
