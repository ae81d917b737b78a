import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { compare } from '../../dist/report/comparison.js';
import { errorRecord } from '../../dist/report/error-record.js';
import { checkExpect, linesOf, loadPeer, NEEDS_PEERS, PATH, range, recordOf, regions } from './comparisons.mjs';

const diff = (actual, expected) => linesOf(compare(actual, expected));
it('spells out the characters of two lines that would look the same', () => {
  assert.deepEqual(diff('3\u202f000 €', '3 000 €'), ["+ '3\\u202f000 €'", "- '3 000 €'"]);
  assert.deepEqual(diff('\ufeffid', 'id'), ["+ '\\ufeffid'", "- 'id'"]);
  assert.deepEqual(diff('caf\xe9', 'cafe\u0301'), ["+ 'caf\\u00e9'", "- 'cafe\\u0301'"]);
  assert.deepEqual(diff('café', 'thé\xa0'), ["+ 'café'", "- 'thé\xa0'"]);
});

describe('two large values', () => {
  it('show only what differs, under its path', () => {
    const rest = { rows: range(20) };
    assert.deepEqual(
      diff(
        { ...rest, 'a b': new Map([['k', [1]]]), extra: true, at: new Date(0), tags: new Set([1, 2]) },
        { ...rest, 'a b': new Map([['k', [2]]]), at: new Date(0), tags: new Set([2, 3]) },
      ),
      [
        "  ['a b'].get('k')[0]:",
        '+   1',
        '-   2',
        '  extra:',
        '+   true',
        '  tags:',
        '    Set(1) {',
        '+     1',
        '-     3',
        '    }',
      ],
    );
  });

  it('show an item that was lost, and not all that moved up', () => {
    const rows = range(500, (id) => ({ id }));
    assert.deepEqual(diff(rows.toSpliced(7, 1), rows), ['  [7]:', '-   {', '-     id: 7', '-   }']);
  });

  it('show ten differences at most', () => {
    const lines = diff(
      range(5000),
      range(5000, (n) => -n - 1),
    );
    assert.deepEqual([lines.length, lines.at(-1)], [31, '  ... and more differences']);
  });

  it('show a class or an undefined key only when nothing else differs', () => {
    class Order {}
    const order = (total) => ({ rows: range(20), order: Object.assign(new Order(), { total }), gone: undefined });
    const plain = { rows: range(20), order: { total: 1 } };
    assert.deepEqual(diff(order(2), plain), ['  order.total:', '+   2', '-   1']);
    assert.match(diff(order(1), plain).join('\n'), /\+ {3}Order \{[^]*gone:\n\+ {3}undefined/);
  });

  it('have a difference to show exactly when they differ', () => {
    const value = fc.jsonValue().map((json) => JSON.parse(JSON.stringify(json)));
    const padded = (inner) => ({ rows: range(20), inner });
    const property = fc.property(value, value, (a, b) => {
      assert.equal(compare(padded(a), padded(structuredClone(a))), undefined);
      assert.equal(compare(padded(a), padded(b)) === undefined, isDeepStrictEqual(a, b));
    });
    fc.assert(property, { seed: 17, numRuns: 300 });
  });
});

describe('a value that is hard to show', () => {
  it('may be a text or a buffer of 100 MB', () => {
    const half = 'x'.repeat(5e7);
    const [heading, ...lines] = diff({ body: `${half}A${half}` }, { body: `${half}B${half}` });
    assert.deepEqual([heading, lines.length], ['  body.slice(49999900, …):', 2]);
    assert.match(lines[0], /xAx/);
    const bytes = Buffer.alloc(1e8);
    assert.deepEqual(diff(bytes.subarray(1), bytes), ['  length:', '+   99999999', '-   100000000']);
    assert.ok(errorRecord(new Error(half)).message.length < 21_000);
    assert.equal(errorRecord(new Error('line\n'.repeat(1e6))).message.split('\n').length, 200);
  });

  it('may be huge on one side', () => {
    assert.ok(diff({ rows: range(1e6) }, { rows: null }).length < 12);
    assert.ok(diff(Object.fromEntries(range(1e4, (n) => [`k${n}`, n])), null).length < 12);
  });

  it('may have a cycle, or share its parts without end', () => {
    const ring = (id) => {
      const node = { next: {}, id };
      node.next.next = node;
      return node;
    };
    assert.deepEqual(diff(ring(1), ring(2)), ['  id:', '+   1', '-   2']);
    const tower = (id) => ({ id, top: range(60).reduce((below) => [below, below], []) });
    assert.deepEqual(diff(tower(1), tower(2)), ['  id:', '+   1', '-   2', '  ... the rest is too large to compare']);
  });

  it('has no getter and no trap called', () => {
    let calls = 0;
    const trap = () => {
      calls++;
      throw new Error('trapped');
    };
    const hostile = (id) => ({
      id,
      proxy: new Proxy({}, { get: trap, ownKeys: trap, getPrototypeOf: trap, has: trap }),
      get field() {
        return trap();
      },
    });
    assert.deepEqual(diff(hostile(1), hostile(2)), ['  id:', '+   1', '-   2']);
    const error = Object.defineProperty(new Error('kept'), 'field', { get: trap, enumerable: true });
    assert.deepEqual([errorRecord(error).message, calls], ['kept', 0]);
  });
});

describe('the diff of', NEEDS_PEERS, () => {
  it('node:assert has the path', () => {
    assert.deepEqual(linesOf(recordOf(() => assert.deepEqual(regions(1), regions(2))).compared), PATH);
  });

  it('Chai has the path', async () => {
    const { expect } = await loadPeer('chai/index.js');
    assert.deepEqual(linesOf(recordOf(() => expect(regions(1)).to.deep.equal(regions(2))).compared), PATH);
  });

  it("Jest's expect has the path, and knows its matchers", async () => {
    checkExpect((await loadPeer('expect/build/index.mjs')).expect);
  });
});
