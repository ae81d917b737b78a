import { syncBuiltinESMExports } from 'node:module';
import type { TestContext } from 'node:test';
import { runInThisContext } from 'node:vm';
import type { Undo } from '../patching/layers';
import { Ledger } from '../patching/ledger';
import { patchProperty, putBack, toValue, type Descriptor } from '../patching/property';

type Timers = TestContext['mock']['timers'];

interface Property {
  readonly target: object;
  readonly key: string;
  readonly descriptor: Descriptor;
}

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

/**
 * node:test's fake timers, put in place as patches of ours. Left to itself, `reset` brings back whatever `enable`
 * found, which may be the fakes of another scope that has ended since.
 */
export function fakeTimers(clock: Timers, owner: Ledger): Timers {
  const enable = clock.enable.bind(clock);
  const reset = clock.reset.bind(clock);
  let disable: Undo | undefined;

  function install(options: Parameters<Timers['enable']>[0]): Undo {
    const patches = new Ledger('mock.timers');
    for (const { target, key, descriptor } of withRealDate(() => changesOf(() => enable(options)))) {
      patches.add(() => patchProperty(target === nodeGlobal ? globalThis : target, key, () => descriptor));
    }
    return () => {
      changesOf(reset);
      patches.close();
      // A patch of any node: module in the meantime has copied the fakes to the named imports too.
      syncBuiltinESMExports();
    };
  }
  clock.enable = (options) => void (disable = owner.add(() => install(options)));
  clock.reset = () => disable?.();
  return clock;
}

/** node:test refuses to fake a `Date` that another scope has faked. Its fake makes real dates. */
function withRealDate<T>(action: () => T): T {
  const undo = patchProperty(nodeGlobal, 'Date', toValue(new nodeGlobal.Date(0).constructor));
  try {
    return action();
  } finally {
    undo();
  }
}

/** Runs `action`, takes back what it did to the timers, and returns that. */
function changesOf(action: () => void): Property[] {
  const before = snapshot();
  try {
    action();
    return snapshot().filter(({ descriptor }, index) => descriptor?.value !== before[index]!.descriptor?.value);
  } finally {
    for (const { target, key, descriptor } of before) putBack(target, key, descriptor);
  }
}

function snapshot(): Property[] {
  return FAKEABLE.flatMap(([target, keys]) =>
    keys.map((key) => ({ target, key, descriptor: Object.getOwnPropertyDescriptor(target, key) })),
  );
}
