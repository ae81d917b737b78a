// What the built-in `mock` has to know of node:test's mocks beyond their documentation.
import { mock, type TestContext } from 'node:test';
import { runInThisContext } from 'node:vm';

type Property = readonly [target: object, key: string, descriptor: PropertyDescriptor | undefined];

/** node:test exports no class for it, and `t.mock` exists only inside a test of its own. */
export const MockTracker = mock.constructor as new () => TestContext['mock'];

const promises = require('node:timers/promises') as typeof import('node:timers/promises');
// Under Jest this is not the test's global object.
const nodeGlobal = runInThisContext('globalThis') as typeof globalThis;

const FUNCTIONS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'];
const FAKEABLE: readonly (readonly [object, readonly string[]])[] = [
  [nodeGlobal, [...FUNCTIONS, 'Date']],
  [require('node:timers') as object, FUNCTIONS],
  [promises, FUNCTIONS],
  [promises.scheduler, ['wait']],
  [nodeGlobal.AbortSignal, ['timeout']],
];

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
