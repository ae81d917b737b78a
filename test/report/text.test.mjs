import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { diffLines } from '../../dist/report/diff.js';
import { unpainted } from '../../dist/report/terminal.js';
import { formatDuration, shellWord } from '../../dist/report/text.js';

describe('an id to paste', () => {
  it('comes out of a shell as it went in', { skip: process.platform === 'win32' && 'needs bash' }, () => {
    const ids = [
      'a.ts::A::t',
      'a b',
      "it's",
      '$(echo x)`echo y`',
      '*[a-z]?',
      '~',
      '!!',
      '#',
      "\\n\n\t\x1b0'",
      '"é"',
      '',
    ];
    const script = `printf '%s\\0' ${ids.map((id) => shellWord(id)).join(' ')}`;
    assert.deepEqual(execFileSync('bash', ['-c', script], { encoding: 'utf8' }).split('\0').slice(0, -1), ids);
  });

  it('has the quotes of the shells of Windows there', () => {
    const words = ['a.ts::A::t[1]', "t[it's $5]"].map((id) => shellWord(id, 'win32'));
    assert.deepEqual(words, ['"a.ts::A::t[1]"', "'t[it''s $5]'"]);
  });
});

it('a duration has the unit that suits it', () => {
  const texts = [0.04, 9.96, 999.6, 61_400].map(formatDuration);
  assert.deepEqual(texts, ['0.0 ms', '10 ms', '1.00 s', '1 min 1 s']);
});

describe('a diff', () => {
  const diff = (actual, expected) => diffLines(actual.join('\n'), expected.join('\n'), unpainted).slice(1);

  it('shows the changes with three lines around them', () => {
    const lines = diff([...'abcdeXfghijklm'], [...'abcdefghijklm']);
    assert.deepEqual(lines, ['  ...', '  c', '  d', '  e', '+ X', '  f', '  g', '  h', '  ...']);
  });

  it('does not take a comma that follows an item for a change', () => {
    assert.deepEqual(diff(['[', '1,', '2', ']'], ['[', '1', ']']), ['  [', '  1,', '+ 2', '  ]']);
  });

  it('holds both sides whole', () => {
    const side = fc.array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 3 });
    const without = (sign, lines) => lines.filter((line) => line[0] !== sign).map((line) => line.slice(2));
    fc.assert(
      fc.property(side, side, (actual, expected) => {
        fc.pre(actual.join() !== expected.join());
        const lines = diff(actual, expected);
        assert.deepEqual([without('-', lines), without('+', lines)], [actual, expected]);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('cuts two long lines around the place where they part', () => {
    const same = 'x'.repeat(5000);
    assert.deepEqual(diff([`${same}A`], [`${same}B`]), [`+ ...${'x'.repeat(40)}A`, `- ...${'x'.repeat(40)}B`]);
  });

  it('stops after 200 lines of two huge values', () => {
    const lines = (prefix) => Array.from({ length: 5000 }, (_, index) => prefix + index);
    assert.deepEqual(diff(lines('a'), lines('b')).slice(199), ['+ a199', '  ... and 9800 more lines']);
  });
});
