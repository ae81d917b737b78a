import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { inspect } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { NotPlain, pack, packIfPlain, Snapshot, unpack } from '../../dist/ipc/plain.js';

const copy = (value) => unpack(deserialize(serialize(pack(value))));

describe('a copy of plain data', () => {
  it('keeps every kind of value', () => {
    const value = {
      primitives: [undefined, null, true, -0, NaN, 7n, 'é'],
      map: new Map([[{ key: 1 }, new Set([new Date(5)])]]),
      pattern: /a.b/giu,
      url: new URL('postgres://me@localhost:5432/db?ssl=1'),
      bytes: Buffer.from('hi'),
      floats: new Float64Array([1.5, 2.5, 3.5]).subarray(1),
      bare: Object.assign(Object.create(null), { a: 1 }),
      sparse: Object.assign([], { 2: 'last', extra: true }),
    };
    assert.deepEqual(copy(value), value);
  });

  it('equals any generated value', () => {
    const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
    const anything = fc.anything({ ...kinds, withNullPrototype: true, withSparseArray: true });
    const shown = (value) => inspect(value, { depth: Infinity, maxArrayLength: Infinity });
    const holds = fc.property(anything, (value) => {
      assert.equal(shown(copy(value)), shown(value));
      assert.equal(Snapshot.from(deserialize(serialize(pack(value)))).hasChanged(), false);
    });
    fc.assert(holds, { seed: 1, numRuns: 200 });
  });

  it('keeps shared parts shared, and cycles', () => {
    const part = {};
    const value = { a: part, b: part };
    part.parent = value;
    const copied = copy(value);
    assert.equal(copied.a, copied.b);
    assert.equal(copied.a.parent, copied);
  });

  it('has no limit of depth', () => {
    let list = null;
    for (let n = 0; n < 50_000; n++) list = { n, next: list };
    assert.equal(copy(list).next.n, 49_998);
  });

  it('keeps the holes and the names of a long array, and a name that a Map has too', () => {
    const long = () => Array.from({ length: 1000 }, (_, id) => (id % 2 ? { id } : { id, odd: false }));
    const map = Object.defineProperty(new Map([[1, 2]]), 'size', { value: 'own', enumerable: true });
    for (const value of [long(), Object.assign(long(), { total: 1 }), Object.assign(long(), { length: 1001 })])
      assert.deepEqual(copy(value), value);
    assert.deepEqual([copy(map).size, copy(map).get(1)], ['own', 2]);
  });

  it('is known to be unchanged until any part of it changes', () => {
    const value = { rows: [{ id: 1 }, { id: NaN }], at: new Date(1), bytes: Buffer.from('a'), tags: new Set([/a/]) };
    const packed = deserialize(serialize(pack(value)));
    assert.deepEqual([Snapshot.from(packed).hasChanged(), Snapshot.of(value).hasChanged()], [false, false]);
    const changes = [
      ({ rows }) => rows[0].id++,
      ({ rows }) => rows.pop(),
      ({ rows }) => (rows[1] = rows[0]),
      ({ rows }) => (rows[0].more = undefined),
      ({ rows }) => delete rows[1].id,
      ({ rows }) => (rows[0].id = () => {}),
      ({ rows }) => (rows.total = 2),
      ({ rows }) => Object.defineProperty(rows[0], 'id', { get: assert.fail }),
      ({ at }) => at.setTime(2),
      ({ bytes }) => bytes.fill(0),
      ({ tags }) => tags.clear(),
    ];
    for (const change of changes) {
      const snapshot = Snapshot.from(packed);
      change(snapshot.value);
      assert.equal(snapshot.hasChanged(), true, String(change));
    }
  });

  it('keeps what is frozen frozen', () => {
    const copied = copy(Object.freeze({ inner: {} }));
    assert.deepEqual([Object.isFrozen(copied), Object.isFrozen(copied.inner)], [true, false]);
  });

  it('treats __proto__ as an ordinary key', () => {
    const copied = copy(JSON.parse('{ "__proto__": { "admin": true } }'));
    assert.deepEqual([Object.keys(copied), copied.admin], [['__proto__'], undefined]);
  });

  it('takes a value from another realm, and gives one of this realm', () => {
    const foreign = runInNewContext('({ list: [new Map([[1, /x/]])], bytes: new Uint8Array([1]) })');
    assert.deepEqual(copy(foreign), { list: [new Map([[1, /x/]])], bytes: new Uint8Array([1]) });
  });
});

describe('a value that is not plain', () => {
  class Pool {}
  class Cache extends Map {}
  const cases = [
    [() => {}, 'value is a function'],
    [{ db: { pool: new Pool() } }, 'value.db.pool is an instance of Pool'],
    [[1, { 'a b': Symbol('x') }], 'value[1]["a b"] is a symbol'],
    [new Map([['k', new Cache()]]), 'value.entries()[0] is an instance of Cache'],
    [{ ready: Promise.resolve() }, 'value.ready is an instance of Promise'],
    [new Proxy({}, {}), 'value is a proxy'],
    [Object.defineProperty({}, 'now', { get: Date.now }), 'value.now is a getter or a setter'],
    [Object.defineProperty({}, 'hidden', { value: 1 }), 'value.hidden is not enumerable'],
    [{ [Symbol('tag')]: 1 }, 'value[Symbol(tag)] has a symbol for its key'],
    [new Int32Array(new SharedArrayBuffer(4)), 'value is an instance of Int32Array'],
    [Object.defineProperty(Array(500).fill(0), 'hidden', { value: 1 }), 'value.hidden is not enumerable'],
    [Object.defineProperty(Array(500).fill(0), 7, { get: Date.now }), 'value[7] is a getter or a setter'],
    [{ tags: new Set([1, { at: [() => {}] }]) }, 'value.tags.entries()[1].at[0] is a function'],
    [Object.create({ inherited: 1 }), 'value is an instance of Object'],
  ];
  for (const [value, reason] of cases) {
    it(`is refused: ${reason}`, () => {
      assert.throws(() => pack(value), new NotPlain(reason));
      assert.equal(packIfPlain(value), undefined);
    });
  }
});
