import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { it } from 'node:test';
import { loadedBuiltins } from '../../dist/platform/loaded-builtins.js';

it('lists a built-in module from the moment that it is loaded', () => {
  const before = loadedBuiltins();
  const tracing = createRequire(import.meta.url)('node:trace_events');
  assert.deepEqual([before.includes(tracing), loadedBuiltins().includes(tracing)], [false, true]);
});
