import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fromJson, toJson } from '../../dist/platform/json.js';

it('reads and writes JSON while that is mocked', (t) => {
  for (const name of ['parse', 'stringify']) t.mock.method(JSON, name, () => 'mocked');
  const found = [toJson([1]), fromJson('[1]')];
  t.mock.restoreAll();
  assert.deepEqual(found, ['[1]', [1]]);
});
