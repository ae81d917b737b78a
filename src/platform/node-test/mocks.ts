// What the built-ins `mock` and `t` have to know of node:test's mocks beyond their documentation.
import { mock, type TestContext } from 'node:test';
import { runInThisContext } from 'node:vm';
import { clearImmediate, clearTimeout } from '../timers';

type Property = readonly [target: object, key: string, descriptor: PropertyDescriptor | undefined];

type Tracker = TestContext['mock'];

const timers = require('node:timers') as object;
const promises = require('node:timers/promises') as typeof import('node:timers/promises');
// Under Jest this is not the test's global object.
const nodeGlobal = runInThisContext('globalThis') as typeof globalThis;

const FUNCTIONS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'];
const FAKEABLE: readonly (readonly [object, readonly string[]])[] = [
  [nodeGlobal, [...FUNCTIONS, 'Date']],
  [timers, FUNCTIONS],
  [promises, FUNCTIONS],
  [promises.scheduler, ['wait']],
  [nodeGlobal.AbortSignal, ['timeout']],
];

/** node:test exports no class for it, and `t.mock` exists only inside a test of its own. */
export function newTracker(): Tracker {
  const tracker = new (mock.constructor as new () => Tracker)();
  let clock: Tracker['timers'] | undefined;
  // Made late, since Node 20 warns that they are experimental.
  const get = (): unknown =>
    (clock ??= clearingRealTimers(Reflect.get(Object.getPrototypeOf(tracker), 'timers', tracker)));
  return Object.defineProperty(tracker, 'timers', { get, configurable: true });
}

/** The fake `clearTimeout` ignores a real timer, so a fixture that started one earlier could not stop it. */
function clearingRealTimers(clock: Tracker['timers']): Tracker['timers'] {
  const enable = clock.enable.bind(clock);
  clock.enable = (options) => {
    const before = snapshot();
    enable(options);
    for (const [target, key, descriptor] of before.filter(([, name]) => name.startsWith('clear'))) {
      const fake = Reflect.get(target, key) as (timer: unknown) => void;
      if (fake === descriptor?.value) continue;
      const real = (key === 'clearImmediate' ? clearImmediate : clearTimeout) as typeof fake;
      const isReal = (timer: unknown): boolean => typeof timer !== 'object' || '_destroyed' in Object(timer);
      Reflect.set(target, key, (timer: unknown) => (isReal(timer) ? real(timer) : fake(timer)));
    }
  };
  return clock;
}

/** Runs the fake timers' `enable` or `reset`, takes back what that did to the real ones, and returns it. */
export function timerChangesOf(action: () => void): Property[] {
  const before = snapshot();
  try {
    // node:test refuses to fake a `Date` that another scope has faked. Its fake makes real dates.
    const value = new nodeGlobal.Date(0).constructor;
    Object.defineProperty(nodeGlobal, 'Date', { value, writable: true, configurable: true });
    const start = snapshot();
    action();
    return snapshot()
      .filter(([, , descriptor], index) => descriptor?.value !== start[index]![2]?.value)
      .map(([target, key, descriptor]) => [target === nodeGlobal ? globalThis : target, key, descriptor]);
  } finally {
    for (const [target, key, descriptor] of before) {
      if (descriptor) Object.defineProperty(target, key, descriptor);
      else Reflect.deleteProperty(target, key);
    }
  }
}

function snapshot(): Property[] {
  return FAKEABLE.flatMap(([target, keys]) =>
    keys.map((key): Property => [target, key, Object.getOwnPropertyDescriptor(target, key)]),
  );
}
