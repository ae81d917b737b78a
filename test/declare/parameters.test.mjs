import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Parser } from 'acorn';
import fc from 'fast-check';
import { readConstructorParameters, readParameters } from '../../dist/declare/parameters.js';

const GAPS = ['', ' ', '\n', '/* a, } ) */', '// b, { (\n', '/** \' " ` */'];
const NAMES = ['db', '$', '_x1', 'größe', '数', '𐐀', 'async', 'of', 'get', String.raw`\u0061b`, String.raw`a\u{62}c`];
const KEYS = [
  ...NAMES,
  'return',
  'if',
  '7',
  "'c-d'",
  '"a,}"',
  String.raw`'it\'s'`,
  String.raw`"\x41\n\u00e9"`,
  "'a\\\nb'",
];
const ATOMS = [
  '1',
  '.5',
  '1e3',
  'x',
  "'),}'",
  '"{\\""',
  '/[/}),]\\/=/g',
  '/=/',
  '`},`',
  'x.in',
  'x++',
  '[]',

  'this',
];

const gap = fc.constantFrom(...GAPS);
const spaced = (...parts) =>
  fc
    .tuple(...parts.flatMap((part) => [gap, typeof part === 'string' ? fc.constant(part) : part]), gap)
    .map((all) => all.join(' '));
const list = (item) =>
  fc
    .tuple(fc.array(item, { maxLength: 3 }), fc.boolean())
    .map(([items, comma]) => items.join() + (comma && items.length ? ',' : ''));

const { method } = fc.letrec((tie) => {
  const [value, pattern, target] = [tie('value'), tie('pattern'), tie('target')];
  const name = fc.constantFrom(...NAMES);
  const withDefault = (part) => fc.oneof(part, spaced(part, '=', value));
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...ATOMS),
      spaced('(', value, ')', '/', value),
      spaced(fc.constantFrom(...ATOMS), '/', value),
      spaced('f(', list(value), ')'),
      spaced('[', list(value), ']'),
      spaced('{ k:', value, '}'),
      spaced('`a${', value, '}\\`,$`'),
      spaced('typeof', value),
      spaced('x ?', value, ':', value),
      spaced('((a, b) => (', value, '))'),
      spaced('function () { if (x) /[)}]/.test(y); {} /,}/.test(y); return (', value, '); }'),
    ),
    target: fc.oneof({ maxDepth: 2 }, name, pattern, spaced('[', list(name), ']')),
    property: fc.oneof(
      { weight: 4, arbitrary: withDefault(spaced(name)) },
      { weight: 8, arbitrary: withDefault(spaced(fc.constantFrom(...KEYS), ':', target)) },
      spaced('[', value, ']:', name),
    ),
    pattern: fc.oneof({ weight: 8, arbitrary: spaced('{', list(tie('property')), '}') }, spaced('{ a, ...rest }')),
    method: spaced(
      fc.constantFrom('m', 'async m', '*m', 'async *m', "'a(b'", '[f(1)]', 'function', 'if'),
      '(',
      list(withDefault(fc.oneof(pattern, pattern, target))),
      ') { return (1); }',
    ),
  };
});

/** Lets a pattern bind a name twice, which is no concern of the reader's. */
class Lenient extends Parser {
  checkParams() {}
}

/** What acorn makes of the same method, in the reader's terms. */
function parsed(source) {
  const { properties } = Lenient.parseExpressionAt(`({${source}})`, 0, { ecmaVersion: 'latest' });
  return properties[0].value.params.map((parameter) => {
    const { type, properties: keys } = parameter.left ?? parameter;
    if (type !== 'ObjectPattern') return 'positional';
    if (keys.some((key) => key.computed || key.type === 'RestElement')) return 'open pattern';
    return keys.map(({ key, value }) => ({
      name: key.name ?? String(key.value),
      optional: value.type === 'AssignmentPattern',
    }));
  });
}

it('reads the same keys as a real parser', () => {
  const agrees = fc.property(method, (source) => {
    assert.deepEqual(
      readParameters(source).map(({ kind, keys }) => keys ?? kind),
      parsed(source),
    );
  });
  fc.assert(agrees, { seed: 1, numRuns: 500 });
});

it('reads arrow functions and rest parameters', () => {
  assert.deepEqual(readParameters('async all => all'), [{ kind: 'positional', text: 'all' }]);
  assert.deepEqual(readParameters('({ a }, ...more) => f(a)'), [
    { kind: 'pattern', keys: [{ name: 'a', optional: false }] },
    { kind: 'positional', text: '...more' },
  ]);
});

it("finds a class's own constructor among things that look like one", () => {
  const decoys = 'class A extends mix({ constructor(no) {} }) { x = this.constructor(no); m() { constructor(no); }';
  assert.equal(readConstructorParameters(`${decoys} }`), undefined);
  assert.deepEqual(readConstructorParameters(`${decoys} constructor(db) {} }`), [{ kind: 'positional', text: 'db' }]);
});
