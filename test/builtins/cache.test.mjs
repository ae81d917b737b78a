import assert from 'node:assert/strict';
import { cpSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { runInNewContext } from 'node:vm';
import { IMPORT_OPEN, open } from '../support/builtin.mjs';
import { project } from '../support/project.mjs';

function cacheIn(t, files) {
  const box = project(t, files);
  const { value: cache, notes } = open('cache', { root: box.dir });
  return { box, cache, notes, folder: join(box.dir, '.testjig/cache') };
}

it('gives the fallback until a value is stored, and copies of it from then on', (t) => {
  const { cache, box } = cacheIn(t);
  assert.equal(cache.get('list', 'none'), 'none');
  cache.set('list', runInNewContext('[{ a: null }]'));
  cache.set('null', null);
  cache.get('list').push(2);
  assert.deepEqual([cache.get('list', 'none'), cache.get('null', 'none')], [[{ a: null }], null]);
  assert.equal(box.read('.testjig/cache/.gitignore'), '*\n');
});

it('opens format 1', (t) => {
  const { cache, folder } = cacheIn(t);
  cpSync(join(import.meta.dirname, 'cache-format-1'), folder, { recursive: true });
  assert.equal(cache.get('runs'), 3);
  assert.deepEqual(cache.get('shop/../größe'), { sizes: [1.5, null, 'é'], done: true });
});

it('keeps all keys apart, and makes a path of none', (t) => {
  const { cache, folder } = cacheIn(t);
  const keys = ['../../up', '/etc/x', 'a', 'A', 'b/../a', '', '__proto__', '\0', '\ud800', '\ud801', 'k'.repeat(5000)];
  keys.forEach((key, index) => cache.set(key, index));
  assert.deepEqual(
    keys.map((key) => cache.get(key)),
    [...keys.keys()],
  );
  assert.equal(readdirSync(join(folder, 'v1')).filter((name) => /^[\da-f]{64}\.json$/.test(name)).length, 11);
  assert.throws(() => cache.get(1), /must be a string, and 1 is not/);
});

const circular = { list: [] };
circular.list.push(circular);
const unfaithful = [
  [undefined, 'value is undefined'],
  [{ a: { b: undefined } }, 'value.a.b is undefined'],
  [[1, NaN], 'value[1] is NaN'],
  [-0, 'value is -0'],
  [1n, 'value is 1n'],
  [{ at: new Date(0) }, 'value.at is 1970-01-01T00:00:00.000Z'],
  [new Map(), 'value is Map(0) {}'],
  [{ toJSON() {} }, 'value.toJSON is [Function: toJSON]'],
  [Object.assign([], { 1: 'a' }), 'value is an array with holes or named properties'],
  [{ [Symbol('s')]: 1 }, 'value has the key Symbol(s)'],
  [circular, 'value.list[0] is a circular reference'],
];
for (const [value, fault] of unfaithful) {
  it(`refuses, and keeps the old value, when ${fault}`, (t) => {
    const { cache } = cacheIn(t);
    cache.set('key', 'old');
    const expected = `The cache cannot store 'key': ${fault}, which JSON cannot hold.`;
    assert.throws(
      () => cache.set('key', value),
      ({ message }) => message.split('\n')[0] === expected,
    );
    assert.equal(cache.get('key'), 'old');
  });
}

it('notes a damaged entry, and gives the fallback', (t) => {
  const { cache, folder, notes } = cacheIn(t);
  cache.set('key', 1);
  const file = join(folder, 'v1', readdirSync(join(folder, 'v1'))[0]);
  for (const damaged of ['{"key":"ke', 'null', '{"key":"key"}']) {
    writeFileSync(file, damaged);
    assert.equal(cache.get('key', 'none'), 'none');
  }
  assert.deepEqual(notes, Array(3).fill(`The cache's entry for 'key' is damaged, and was ignored: ${file}`));
});

it('says so when its folder cannot be used', (t) => {
  const { cache } = cacheIn(t, { '.testjig': 'a file in the way' });
  assert.throws(() => cache.set('key', 1), /cannot store 'key': [^]*Make .*cache a directory/);
});

it('removes the drafts of writers that died long ago', (t) => {
  const { cache, folder } = cacheIn(t, { '.testjig/cache/drafts/old': '', '.testjig/cache/drafts/recent': '' });
  utimesSync(join(folder, 'drafts/old'), 0, 0);
  cache.set('key', 1);
  assert.deepEqual(readdirSync(join(folder, 'drafts')), ['recent']);
});

it('loses nothing to parallel writers that are killed in mid-write', async (t) => {
  const { cache, box, notes } = cacheIn(t, {
    'writer.mjs': `${IMPORT_OPEN}
      import { writeFileSync } from 'node:fs';
      const cache = open('cache', { root: process.cwd() }).value;
      const name = process.argv[2];
      for (let index = 0; index < 10; index++) cache.set(name + index, index);
      for (;;) {
        cache.set('shared', name.repeat(1e6));
        writeFileSync(name, '');
      }`,
  });
  const names = ['a', 'b', 'c'];
  const writers = names.map((name) => box.start(['writer.mjs', name]));
  const isWhole = (text) => text.length === 1e6 && text === text[0].repeat(1e6);
  try {
    while (!names.every((name) => readdirSync(box.dir).includes(name))) {
      assert.equal(
        await Promise.race([...writers.map(({ done }) => done), new Promise((go) => setTimeout(go, 10))]),
        undefined,
      );
    }
    for (let read = 0; read < 50; read++) assert(isWhole(cache.get('shared', '')));
  } finally {
    for (const writer of writers) writer.signal('SIGKILL');
    await Promise.all(writers.map(({ done }) => done));
  }
  assert(isWhole(cache.get('shared', '')));
  for (const name of names) for (let index = 0; index < 10; index++) assert.equal(cache.get(name + index), index);
  assert.deepEqual(notes, []);
});
