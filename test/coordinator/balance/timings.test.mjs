import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import { balance } from '../../../dist/coordinator/balance/balance.js';
import { Stopwatch } from '../../../dist/coordinator/balance/stopwatch.js';
import { checkWritable, readTimings, writeTimings } from '../../../dist/coordinator/balance/timings.js';
import { project } from '../../support/project.mjs';

/** Users have committed files like this one. Never edit it: a new version gets a sample of its own. */
const SAMPLE = join(import.meta.dirname, 'timings-1.json');
const stored = (files, fixtures = {}) => JSON.stringify({ version: 1, fixtures, files });

describe('the file of timings', () => {
  it('opens version 1, and writes it back byte for byte', (t) => {
    const timings = readTimings(SAMPLE);
    assert.equal(timings.fixtures.get('test/services.ts::database[postgres]'), 8000);
    assert.deepEqual(timings.files.get('test/checkout.test.ts'), [
      { params: '', ms: 4200, needs: ['test/services.ts::browser'] },
    ]);
    const { dir, read } = project(t);
    writeTimings(join(dir, 'new/timings.json'), { ...timings, files: new Map([...timings.files].reverse()) });
    assert.equal(read('new/timings.json'), readFileSync(SAMPLE, 'utf8'));
  });

  it('joins the files of a glob, with the mean of what several have timed', (t) => {
    const { dir } = project(t, {
      'timings/1/t.json': stored({ a: [{ ms: 10, needs: ['db'] }] }, { db: 100 }),
      'timings/2/t.json': stored({ a: [{ ms: 20 }, { params: 'x[1]', ms: 5 }], b: [] }, { db: 300 }),
      'timings/notes.txt': '',
    });
    const { fixtures, files } = readTimings(join(dir, 'timings/**/*.json'));
    assert.deepEqual([...fixtures], [['db', 200]]);
    assert.deepEqual(Object.fromEntries(files), {
      a: [
        { params: '', ms: 15, needs: ['db'] },
        { params: 'x[1]', ms: 5, needs: [] },
      ],
      b: [],
    });
    for (const nothing of ['timings/*.json', 'none/*.json', 'none.json'])
      assert.equal(readTimings(join(dir, nothing)), undefined);
    assert.throws(() => readTimings(join(dir, 'timings')), /is a folder.\n.*timings\/\*\.json/);
  });

  it('refuses a file that is damaged or newer', (t) => {
    const { dir, write } = project(t);
    for (const [text, message] of [
      ['{"version":', /t\.json cannot be read: .*JSON/],
      ['null', /no number as its "version"/],
      ['{"version":2}', /version 2, and this testjig reads 1.\nUpgrade/],
      ['{"version":1,"files":[]}', /must be objects/],
      [stored({ a: 5 }), /"a" has no list/],
      [stored({ a: [null] }), /"a" has no time/],
      [stored({ a: [{ ms: -1 }] }), /"a" has no time/],
      [stored({ a: [{ ms: 1, params: 1 }] }), /"params" of "a"/],
      [stored({ a: [{ ms: 1, needs: ['constructor'] }] }), /"needs" of "a"/],
      [stored({}, { db: '1' }), /"db" has no time/],
    ]) {
      write('t.json', text);
      assert.throws(() => readTimings(join(dir, 't.json')), { name: 'UsageError', message });
    }
  });

  it('writes over nothing but timings', (t) => {
    const { dir } = project(t, { 'old.json': stored({}), 'folder.json/a': '' });
    checkWritable(join(dir, 'old.json'));
    for (const name of ['a.test.ts', 'package.json', 'folder.json'])
      assert.throws(() => checkWritable(join(dir, name)), /is something else/);
    assert.throws(() => checkWritable(join(dir, 'old.json/t.json')), /cannot be written/);
  });
});

it('shards the parts of a file apart, gives a new test file the median, and a helper nothing', (t) => {
  const { dir } = project(t, { 'new.test.ts': '@suite class A {}', 'helper.test.ts': '' });
  const known = ['checkout', 'prices', 'refunds', 'store'].map((name) => resolve(`test/${name}.test.ts`));
  const found = [...known, join(dir, 'helper.test.ts'), join(dir, 'new.test.ts')].map((path, turn) => ({ path, turn }));
  const shard = { index: 1, count: 3 };
  const { files, loads } = balance(found, readTimings(SAMPLE), shard);
  const estimates = found.map(({ path }) => files.find((file) => file.path === path).estimates.map(({ ms }) => ms));
  assert.deepEqual(estimates, [[6300], [35], [], [9900, 8700], [], [1600]]);
  assert.equal(Math.max(...loads), 9900);
  assert.deepEqual(balance(found.toReversed(), readTimings(SAMPLE), shard).files, files);
});

describe('the stopwatch', () => {
  const fixture = (name, scope) => ({ name, scope, location: { file: resolve('s.ts'), line: 1, column: 1 } });
  const [db, pool, table] = [fixture('db', 'session'), fixture('pool', 'worker'), fixture('table', 'module')];
  const life = (lane, of, ...times) =>
    ['setup-start', 'setup-end', 'teardown-start', 'teardown-end'].map((type, step) => ({
      type,
      lane,
      at: times[step],
      instance: of.name,
      fixture: of,
    }));
  const visit = (from, to, ids, needs, ...records) => [
    { type: 'visit', lane: 'w', at: from, file: 'a', parts: [{ file: 'a', params: '', ids, needs }] },
    ...records.flat(),
    { type: 'visit', lane: 'w', at: to, file: 'a', parts: [] },
  ];
  const test = (id, start, body, end, waits) => [
    { type: 'test-start', lane: 'w', id, at: start },
    { type: 'body-start', lane: 'w', id, at: body },
    { type: 'test-end', lane: 'w', id, at: end, duration: end - start, waits },
  ];
  function timed(messages) {
    const stopwatch = new Stopwatch();
    for (const message of messages) stopwatch.note(message);
    const { fixtures, files } = stopwatch.timings();
    return { ...Object.fromEntries(fixtures), ...files.get('a')[0] };
  }

  it('bills a file for its own fixtures, and not for those that outlast it, in its process or the host', () => {
    const lives = [life('w', pool, 500, 700, 2000, 2050), life('w', table, 700, 730, 900, 910)];
    const messages = [
      ...visit(0, 910, ['t'], [db, pool], test('t', 0, 730, 900), ...lives),
      ...life('host', db, 100, 500, 3000, 3010),
    ];
    assert.deepEqual(timed(messages), {
      's.ts::db': 410,
      's.ts::pool': 250,
      params: '',
      ms: 210,
      needs: ['s.ts::db', 's.ts::pool'],
    });
  });

  it('bills a plain test neither for its wait for a lock, nor for a set-up in the host', () => {
    const plain = [
      { type: 'injected', lane: 'w', from: 0, to: 500, needs: [db] },
      { type: 'test-end', lane: 'w', id: 'p', at: 520, duration: 520 },
      { type: 'test-end', lane: 'w', id: 'q', at: 900, duration: 380, waits: [{ from: 520, to: 870 }] },
    ];
    const { ms, needs } = timed([...visit(0, 900, [], [], plain), ...life('host', db, 100, 500, 3000, 3010)]);
    assert.deepEqual([ms, needs], [50, ['s.ts::db']]);
  });

  it('counts tests that overlap once, and leaves out the time in which all wait for a lock', () => {
    const tests = [test('t', 0, 0, 100), test('u', 0, 500, 550, [{ from: 0, to: 500 }])];
    assert.equal(timed(visit(0, 550, ['t', 'u'], [], ...tests)).ms, 150);
  });
});
