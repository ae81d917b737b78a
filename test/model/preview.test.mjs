import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { describe, it } from 'node:test';
import { inspect } from 'node:util';
import { previewAs } from '../../dist/model/preview.js';
import { withoutSecrets } from '../../dist/model/secrets.js';

const preview = (value) => previewAs('x', value).slice('x = '.length);

describe('the preview of a value', () => {
  it('is one line, in the manner of util.inspect', () => {
    class Pool extends EventEmitter {
      size = 2;
    }
    const values = [
      [{ name: 'a\nb', 'x-y': [1n, null], none: {} }, `{ name: 'a\\nb', 'x-y': [ 1n, null ], none: {} }`],
      [new Map([['a', new Set([1])]]), `Map(1) { 'a' => Set(1) { 1 } }`],
      [new Pool(), 'Pool { size: 2 }'],
      [
        [new Date(0), new Date(NaN), /a/, new TypeError('no')],
        '[ 1970-01-01T00:00:00.000Z, Invalid Date, /a/, [TypeError: no] ]',
      ],
      [
        [Promise.resolve(), function add() {}, Buffer.of(7), Object('s')],
        `[ [Promise], [Function add], Buffer(1) [ 7 ], String 's' ]`,
      ],
      [{ a: { b: { c: { d: { e: 1 } } } } }, '{ a: { b: { c: { d: [Object] } } } }'],
    ];
    for (const [value, text] of values) assert.equal(preview(value), text);
  });

  it("runs none of the user's code", () => {
    const calls = [];
    const trap = (name) => () => void calls.push(name);
    const proxy = new Proxy({}, new Proxy({}, { get: (_, name) => trap(name)() }));
    const revoked = Proxy.revocable([], {});
    revoked.revoke();
    class Sly extends Map {
      static get name() {
        return trap('name')();
      }
      get [Symbol.toStringTag]() {
        return trap('tag')();
      }
      get size() {
        return trap('size')();
      }
      [Symbol.iterator] = trap('iterator');
      [inspect.custom] = trap('inspect');
    }
    const value = {
      get a() {
        return trap('a')();
      },
      proxy,
      heir: Object.create(proxy),
      gone: revoked.proxy,
      sly: new Sly(),
    };
    value.self = value;
    assert.equal(
      preview(value),
      '{ a: [Getter], proxy: [Proxy], heir: {}, gone: [Proxy], sly: (0) {}, self: [Circular] }',
    );
    assert.deepEqual(calls, []);
  });

  it('is short however large the value is, and shows what follows a large part', () => {
    let diamond = {};
    for (let level = 0; level < 100; level++) diamond = Array(1000).fill(diamond);
    const large = [
      'a'.repeat(1e8),
      Buffer.alloc(1e8),
      Object.assign([], { length: 2 ** 32 - 1 }),
      diamond,
      1n << 100_000_000n,
    ];
    for (const value of large) assert.match(preview({ value, last: 1 }), /^.{10,300}, last: 1 \}$/);
  });

  it('masks what a key or a name calls a secret', () => {
    const value = { password: 1234, apiKey: 'k', secrets: { a: 'b' }, hasToken: true, maxTokens: 5, tokenizer: 'bpe' };
    assert.equal(
      preview(value),
      `{ password: ***, apiKey: ***, secrets: ***, hasToken: true, maxTokens: 5, tokenizer: 'bpe' }`,
    );
    assert.equal(
      preview([new Map([['PGPASSWORD', 'p']]), ['Authorization', 'a']]),
      `[ Map(1) { 'PGPASSWORD' => *** }, [ 'Authorization', *** ] ]`,
    );
    assert.equal(preview(new URL('https://ann:pw@host/')), `URL 'https://ann:***@host/'`);
    assert.equal(previewAs('accessToken', 'abc'), 'accessToken = ***');
  });

  it('masks a password that the end of the line would cut in two', () => {
    assert.doesNotMatch(preview(`${'x'.repeat(180)} pg://a:${'hunter2'.repeat(9)}@db`), /hunter/);
  });
});

it('masks the secrets in a text, and nothing else', () => {
  const masked = {
    'redis://:p@ss/w@host:1/0': 'redis://:***@host:1/0',
    'a://u:1@h,b://v:2@h': 'a://u:***@h,b://v:***@h',
    'host=db password=pw user=ann': 'host=db password=*** user=ann',
    '/?access_token=abc&page=2': '/?access_token=***&page=2',
    '{"secret": "a b","n":1}': '{"secret": "***","n":1}',
    'Bearer abcdefgh.ijk': 'Bearer ***',
  };
  for (const [text, expected] of Object.entries(masked)) assert.equal(withoutSecrets(text), expected);
  for (const text of ['http://host:80/@ann', 'ssh://git@host/a', 'Unexpected token: }', 'Basic arithmetic'])
    assert.equal(withoutSecrets(text), text);
});
