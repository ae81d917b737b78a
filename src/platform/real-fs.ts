const fs = require('node:fs') as Record<string, unknown>;

// Taken at import, before any test has run.
const real = Object.keys(fs)
  .filter((name) => name.endsWith('Sync'))
  .map((name): [string, unknown] => [name, fs[name]]);

let depth = 0;

/** After a wrapper of our own has replaced a function, so that it is not taken for a mock. */
export function adoptAsReal(name: string): void {
  for (const entry of real) if (entry[0] === name) entry[1] = fs[name];
}

export const isInRealFs = (): boolean => depth > 0;

/**
 * Runs `action` with a test's mocks of node:fs set aside. Holding on to the real functions would not do: they call
 * each other through the module, and so does `require`.
 */
export function withRealFs<T>(action: () => T): T {
  let isMocked = false;
  for (let index = 0; index < real.length && !isMocked; index++) isMocked = fs[real[index]![0]] !== real[index]![1];
  depth++;
  try {
    return isMocked ? withOriginals(fs, real, action) : action();
  } finally {
    depth--;
  }
}

/** Runs `action` with these properties of `owner` as they were, and then puts back what has replaced them. */
export function withOriginals<T>(owner: object, originals: readonly [string, unknown][], action: () => T): T {
  const mocked = originals.filter(([name, original]) => Reflect.get(owner, name) !== original);
  const mocks = mocked.map(([name]) => [name, Object.getOwnPropertyDescriptor(owner, name)] as const);
  for (const [name, value] of mocked) Reflect.defineProperty(owner, name, { value, configurable: true });
  try {
    return action();
  } finally {
    for (const [name, descriptor] of mocks) {
      if (descriptor) Reflect.defineProperty(owner, name, descriptor);
      else Reflect.deleteProperty(owner, name);
    }
  }
}
