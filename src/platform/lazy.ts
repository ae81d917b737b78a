import { withRealFs } from './real-fs';

/**
 * A boundary to code that most processes never need: gives a function that runs `load` at its first call. By then a
 * test may have mocked node:fs, which `require` reads through.
 */
export function lazy<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= withRealFs(load));
}
