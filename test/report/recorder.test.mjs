import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { errorRecord } from '../../dist/report/error-record.js';
import { recorder } from '../../dist/report/recorder.js';

const location = { file: '/p/a.ts', line: 4, column: 3 };
const passed = { status: 'passed', failures: [], notes: [], attempts: 1 };
const server = { id: 1, name: 'server', scope: 'session', paramId: 'v2' };
const cart = { id: 2, name: 'cart', scope: 'function' };
const up = (instance) => [
  { type: 'setup-start', instance },
  { type: 'setup-end', instance, failed: false },
];
const down = (instance) => [
  { type: 'teardown-start', instance },
  { type: 'teardown-end', instance, failed: false },
];

function runOf(result, { before = [], after = [], locate = () => location } = {}) {
  const info = { id: 'a.ts::A::t', name: 't', suiteName: 'A', file: '/p/a.ts', params: { n: 'one' }, locate };
  const event = (type) => ({ type, case: info, result });
  return [event('case-start'), ...before, event('body-start'), event('body-end'), ...after, event('case-end')];
}

function recordsOf(events, needs = {}) {
  const records = [];
  events.forEach(recorder({ lane: 'main', needs, send: (record) => records.push(record) }));
  return records;
}

function caught(action) {
  try {
    action();
  } catch (error) {
    return errorRecord(error);
  }
}

describe('the recorder', () => {
  it('reads no source and makes no instance records for a passing test', () => {
    const locate = () => assert.fail('located');
    const records = recordsOf(runOf(passed, { before: up({ ...cart, locate }), locate }));
    assert.deepEqual(
      records.map(({ type }) => type),
      ['test-start', 'test-end'],
    );
    assert.equal(Object.keys(records[1]).join(), 'type,lane,at,id,file,suites,name,status,duration,bodyDuration');
  });

  it('adds what a reporter needs', () => {
    const records = recordsOf(runOf(passed, { before: up(cart) }), { instances: true, locations: true });
    assert.equal(records.map(({ type }) => type).join(), 'test-start,setup-start,setup-end,body-start,test-end');
    assert.deepEqual(records[4].location, location);
  });

  it('tells of a failed test the fixtures that were up for it, and none that had gone', () => {
    const [old, earlier] = [
      { id: 3, name: 'old', scope: 'class' },
      { id: 4, name: 'earlier', scope: 'function' },
    ];
    const failures = [{ phase: 'body', error: 'a string' }];
    const { fixtures, params, ...record } = recordsOf([
      ...runOf(passed, { before: [server, old, earlier].flatMap(up), after: down(earlier) }),
      ...runOf({ ...passed, status: 'failed', failures }, { before: [...down(old), ...up(cart)], after: down(cart) }),
    ]).at(-1);
    assert.deepEqual(fixtures, [
      { name: 'server', scope: 'session', paramId: 'v2' },
      { name: 'cart', scope: 'function' },
    ]);
    assert.deepEqual(params, { n: "'one'" });
    assert.deepEqual(record.failures, [{ phase: 'body', error: { message: 'a string', frames: [] } }]);
  });

  it("counts the host's instances among those that were up, and not the test's request", () => {
    const events = runOf({ ...passed, status: 'failed' }, { before: [{ ...cart, name: 'request' }, cart].flatMap(up) });
    const { fixtures } = recordsOf(events.with(-1, { ...events.at(-1), hosted: [server] })).at(-1);
    assert.equal(fixtures.map(({ name }) => name).join(), 'server,cart');
  });

  it('passes on what concerns no test', () => {
    const failure = { phase: 'teardown', error: undefined, fixture: cart };
    const error = { message: 'undefined was thrown', frames: [] };
    assert.deepEqual(
      recordsOf([
        { type: 'warning', text: 'mind' },
        { type: 'failure', failure },
      ]),
      [
        { type: 'warning', text: 'mind' },
        { type: 'failure', failure: { phase: 'teardown', error, fixture: { name: 'cart', scope: 'function' } } },
      ],
    );
  });
});

describe('the record of an error', () => {
  it("has the user's frames alone", () => {
    const { frames } = caught(() => assert.fail('no'));
    assert.ok(frames.length > 0);
    assert.deepEqual(
      frames.filter((frame) => !/^at .*recorder\.test\.mjs:\d+:\d+\)?$/.test(frame)),
      [],
    );
  });

  it("has the two sides of a comparison in place of Node's diff", () => {
    const { message, compared } = caught(() => assert.deepEqual({ b: 1, a: 2 }, {}));
    assert.equal(message, 'Expected values to be strictly deep-equal');
    assert.deepEqual(compared, { actual: '{\n  a: 2,\n  b: 1\n}', expected: '{}' });
  });

  it("keeps an assertion's own message", () => {
    const records = [() => assert.equal(1, 2, 'the total'), () => assert.deepEqual([1], [2], 'the rows')].map(caught);
    assert.deepEqual(
      records.map(({ message }) => message),
      ['the total', 'the rows'],
    );
    assert.deepEqual(records[0].compared, { actual: '1', expected: '2' });
  });

  it('has no sides where comparing them would mislead', () => {
    const actions = [
      () => assert.ok(0),
      () => assert.match('a', /b/),
      () => assert.notEqual(1, 1),
      () => assert.equal({}, {}),
    ];
    assert.deepEqual(
      actions.map((action) => caught(action).compared),
      [undefined, undefined, undefined, undefined],
    );
  });

  it('has a line for each line of a long string', () => {
    const { compared } = caught(() => assert.equal('the first line\nthe second', ''));
    assert.equal(compared.actual, "'the first line\\n' +\n  'the second'");
  });

  it('has what else the error carries', () => {
    const error = Object.assign(new Error('duplicate key'), { code: '23505', row: { id: 1 }, hint: undefined });
    assert.deepEqual(errorRecord(error).properties, ["code: '23505'", 'row: { id: 1 }']);
  });

  it('follows causes and aggregates, but not round a circle', () => {
    const inner = new Error('inner');
    inner.cause = new AggregateError([inner, 7], 'all');
    const { cause } = errorRecord(inner);
    assert.deepEqual([cause.message, cause.errors], ['all', [{ message: '7 was thrown', frames: [] }]]);
  });

  it("is that of the test's own error, without the wrapper of node:test", () => {
    const wrapper = Object.assign(new Error('outer'), { code: 'ERR_TEST_FAILURE', cause: new TypeError('inner') });
    assert.equal(errorRecord(wrapper).name, 'TypeError');
  });

  it('is made even of a value that cannot be read', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    assert.equal(errorRecord(proxy).message, 'A value was thrown that throws when it is read');
  });
});
