import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { it } from 'node:test';
import { captureFrames } from '../../dist/platform/stack-frames.js';

it('gives frames that know where their function begins, and leaves Error as it was', () => {
  const before = [Error.prepareStackTrace, Error.stackTraceLimit];
  const outer = () => captureFrames();
  const frame = outer()[1];
  assert.deepEqual([frame.getFunctionName(), frame.getEnclosingLineNumber()], ['outer', 8]);
  assert.deepEqual([Error.prepareStackTrace, Error.stackTraceLimit], before);
});

it('gives them under --frozen-intrinsics too', () => {
  const code = `(function named() { console.log(require('./dist/platform/stack-frames.js').captureFrames()[1].getFunctionName()); })()`;
  const output = execFileSync(process.execPath, ['--frozen-intrinsics', '--no-warnings', '-e', code]);
  assert.equal(String(output), 'named\n');
});
