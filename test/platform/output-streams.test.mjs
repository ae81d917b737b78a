import assert from 'node:assert/strict';
import { Writable } from 'node:stream';
import { it } from 'node:test';
import { outputSwaps } from '../../dist/platform/output-streams.js';

it("names the private members that hold the console's streams", () => {
  const written = [];
  const stream = (name) => new Writable({ write: (chunk, _, done) => done(void written.push(`${name} ${chunk}`)) });
  const swaps = outputSwaps({ stdout: stream('out'), stderr: stream('err') }).filter(([target]) => target === console);
  const before = swaps.map(([target, key]) => target[key]);
  for (const [target, key, value] of swaps) target[key] = value;
  console.log('a');
  console.error('b');
  swaps.forEach(([target, key], at) => (target[key] = before[at]));
  assert.deepEqual(written, ['out a\n', 'err b\n']);
});
