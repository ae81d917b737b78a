import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { splitWords } from '../../dist/config/flags.js';

const joinWords = (words) => words.map((word) => `"${word.replace(/["\\]/g, '\\$&')}"`).join(' ');

it('splits at spaces outside quotes, and expands nothing', () => {
  assert.deepEqual(splitWords(` -m "not slow"  --a='$HOME *' "" b\\ c`), ['-m', 'not slow', '--a=$HOME *', '', 'b c']);
});

it('leaves a Windows path whole', () => {
  assert.deepEqual(splitWords('--data C:\\data\\new "D:\\my files"'), ['--data', 'C:\\data\\new', 'D:\\my files']);
});

it('refuses a quote that is not closed', () => {
  assert.throws(() => splitWords('-m "not slow'), /TESTJIG_ARGS opens a quote \("\) and does not close it/);
});

it('gives back any words that were quoted', () => {
  const word = fc.string({ unit: fc.constantFrom('a', ' ', '\n', '"', "'", '\\', '-', 'é', '😀') });
  const roundTrip = (words) => assert.deepEqual(splitWords(joinWords(words)), words);
  fc.assert(fc.property(fc.array(word), roundTrip), { seed: 4, numRuns: 1000 });
});
