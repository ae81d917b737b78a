import { withOriginals, withRealFs } from './real-fs';

const path = require('node:path') as object;
const realPath = Object.entries(path);
const realGlobals = Object.entries({ process, Buffer });

const MOCK_FS = /[\\/]mock-fs[\\/]lib[\\/]index\.js$/;

/**
 * A boundary to code that most processes never need: gives a function that runs `load` at its first call. By then a
 * test may have mocked node:fs or node:path, which `require` works through, or have made the globals a browser's.
 */
export function lazy<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= withoutMocks(load));
}

function withoutMocks<Module>(load: () => Module): Module {
  const attempt = (): Module =>
    withOriginals(globalThis, realGlobals, () => withOriginals(path, realPath, () => withRealFs(load)));
  try {
    return attempt();
  } catch (error) {
    // That package replaces what lies below node:fs, and only it can reach the originals.
    const file = Object.keys(require.cache).find((name) => MOCK_FS.test(name));
    const mockFs = require.cache[file ?? '']?.exports as { bypass?<T>(action: () => T): T } | undefined;
    if (!mockFs?.bypass) throw error;
    return mockFs.bypass(attempt);
  }
}
