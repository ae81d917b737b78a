import assert from 'node:assert/strict';
import fs from 'node:fs';
import { it } from 'node:test';
import { isInRealFs, withRealFs } from '../../dist/platform/real-fs.js';

it('sets aside the mocks that the real functions would call, and puts them back after an error too', (t) => {
  const refuse = () => assert.fail('mocked');
  const { readFileSync } = fs;
  const read = () => readFileSync(import.meta.filename);
  const whole = read();
  t.mock.method(fs, 'openSync', refuse);
  assert.throws(read, /mocked/);
  assert.deepEqual(withRealFs(read), whole);
  assert.throws(() => withRealFs(() => assert.fail('inside')), /inside/);
  assert.throws(read, /mocked/);
});

it('says that a read is ours, also when nothing is mocked', () => {
  assert.deepEqual([withRealFs(isInRealFs), isInRealFs()], [true, false]);
});
