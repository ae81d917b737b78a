import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { parseExpression } from '../../dist/config/expression.js';

const holds = (text, ...words) => parseExpression(text, '-m')((word) => words.includes(word));

it('binds not tighter than and, and and tighter than or', () => {
  assert.equal(holds('a or b and c', 'a'), true);
  assert.equal(holds('(a or b) and c', 'a'), false);
  assert.equal(holds('not a and b', 'a'), false);
  assert.equal(holds('not (a and b)', 'a'), true);
});

it('holds of everything when it is empty', () => {
  assert.equal(holds('  '), true);
});

it('takes ids and code as plain words', () => {
  assert.equal(holds('refunds[2-eu] and process.exit', 'refunds[2-eu]', 'process.exit'), true);
});

it('says where an expression is broken', () => {
  assert.throws(() => holds('a and (b'), /^UsageError: -m 'a and \(b' ends without a closing bracket\./);
  assert.throws(() => holds('a b'), /has 'b' at column 3, where "and" or "or" belongs/);
  assert.throws(() => holds('a or or'), /has 'or' at column 6, where a word belongs/);
});

it('nests 100 deep and no deeper', () => {
  assert.equal(holds(`${'('.repeat(100)}a${')'.repeat(100)}`, 'a'), true);
  assert.throws(() => holds('('.repeat(50_000)), /is nested more than 100 deep/);
  assert.throws(() => holds(`${'not '.repeat(101)}a`), /is nested more than 100 deep/);
});

it('takes a chain of any length', () => {
  assert.equal(holds(`${'a or '.repeat(100_000)}b`, 'b'), true);
});

it('answers or refuses, whatever the text', () => {
  const piece = fc.oneof(fc.constantFrom('(', ')', ' and ', ' or ', ' not ', ' '), fc.string({ unit: 'binary' }));
  const answersOrRefuses = (pieces) => {
    try {
      return typeof holds(pieces.join('')) === 'boolean';
    } catch (error) {
      return error.name === 'UsageError';
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 40 }), answersOrRefuses), { seed: 4, numRuns: 3000 });
});

it('gives any tree, written out, the value of that tree', () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 6 },
      fc.boolean().map((value) => ({ text: value ? 'yes' : 'no', value })),
      tie('tree').map(({ text, value }) => ({ text: `not ${text}`, value: !value })),
      fc
        .tuple(tie('tree'), tie('tree'))
        .map(([a, b]) => ({ text: `(${a.text} and ${b.text})`, value: a.value && b.value })),
      fc
        .tuple(tie('tree'), tie('tree'))
        .map(([a, b]) => ({ text: `(${a.text} or ${b.text})`, value: a.value || b.value })),
    ),
  }));
  fc.assert(
    fc.property(tree, ({ text, value }) => holds(text, 'yes') === value),
    { seed: 4, numRuns: 1000 },
  );
});
