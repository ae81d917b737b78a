import assert from 'node:assert/strict';
import { it } from 'node:test';
import { captureFrames } from '../../dist/platform/stack-frames.js';

it('gives frames that know where their function begins, and leaves Error as it was', () => {
  const before = [Error.prepareStackTrace, Error.stackTraceLimit];
  const outer = () => captureFrames();
  const frame = outer()[1];
  assert.deepEqual([frame.getFunctionName(), frame.getEnclosingLineNumber()], ['outer', 7]);
  assert.deepEqual([Error.prepareStackTrace, Error.stackTraceLimit], before);
});
