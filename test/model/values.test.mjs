import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runInNewContext } from 'node:vm';
import { closest } from '../../dist/model/closest.js';
import { identityOf } from '../../dist/model/identity.js';

it('calls plain data the same when it is deeply equal', () => {
  const pairs = [
    [
      { a: 1, b: [2n] },
      { b: [2n], a: 1 },
    ],
    [new Map([[1, new Set('ab')]]), new Map([[1, new Set('ba')]])],
    [
      [new Date(5), /a/g, new URL('file:///a'), Buffer.from('a')],
      [new Date(5), /a/g, new URL('file:///a'), Buffer.from('a')],
    ],
    [{ a: [NaN] }, runInNewContext('({ a: [NaN] })')],
  ];
  for (const [a, b] of pairs) assert.equal(identityOf(a), identityOf(b));
});

it('tells apart values that only look alike, and knows anything else by its identity', () => {
  class Point {}
  const ring = () => {
    const one = {};
    return Object.assign(one, { one });
  };
  const twice = [
    Symbol,
    ring,
    () => new Point(),
    () => () => {},
    () => [new Point()],
    () => new Proxy({}, {}),
    () => ({
      get a() {
        throw new Error('read');
      },
    }),
  ];
  const values = [
    1,
    1n,
    '1',
    true,
    'true',
    0,
    -0,
    null,
    undefined,
    [],
    {},
    [1, 2],
    ['1,2'],
    [2, 1],
    [[1], 2],
    Buffer.from([1]),
    Uint8Array.of(1),
    ...twice.flatMap((make) => [make(), make()]),
  ];
  assert.equal(new Set(values.map(identityOf)).size, values.length);
  assert.deepEqual(values.map(identityOf), values.map(identityOf));
});

it('suggests a name only when one is close', () => {
  const names = ['store', 'tmpPath', 'db'];
  assert.deepEqual(
    ['stroe', 'tmp_path', 'DB', 'server'].map((word) => closest(word, names)),
    ['store', 'tmpPath', 'db', undefined],
  );
});
