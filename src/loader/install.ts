import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hookImport } from '../platform/module-hooks';
import { enableSourceMaps } from '../platform/source-maps';
import { compiling } from './compile';
import { explainAssertions } from './explain';
import { syncHooks } from './import-hooks';
import { hookRequire } from './require-hooks';

// On the global object, so that two copies of testjig in one process do not both compile.
const INSTALLED = Symbol.for('testjig.loader');

/**
 * Makes `import` and `require` load the project's TypeScript from now on, also inside a test that has mocked node:fs.
 * Calling it again does nothing.
 */
export function installLoader(): void {
  if (INSTALLED in globalThis) return;
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  explainAssertions();
  hookRequire();
  enableSourceMaps();
  hookImport(syncHooks, pathToFileURL(join(__dirname, '../loader/thread-hooks.mjs')), compiling.forDebugger);
}
