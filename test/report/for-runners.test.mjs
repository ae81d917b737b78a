import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { UsageError } from '../../dist/model/errors.js';
import { errorRecord } from '../../dist/report/error-record.js';
import { errorOf } from '../../dist/report/for-runners.js';
import { placeOfError } from '../../dist/model/stack.js';

const fixture = { id: 0, name: 'db', scope: 'module' };
const inTeardown = (error) => errorOf([{ phase: 'teardown', error, fixture }]).message.replace(/^.*? failed: /, '');
const USER_FRAME = '    at query (/app/db.ts:3:7)';
const FRAMES = [
  '    at new Promise (<anonymous>)',
  USER_FRAME,
  `    at call (${join(import.meta.dirname, '../../dist/run/store.js')}:1:1)`,
  '    at run (node:internal/test_runner:1:1)',
];
const withFrames = (error) => Object.assign(error, { stack: [String(error), ...FRAMES].join('\n') });
const bare = (error) => Object.assign(error, { stack: String(error) });

it("hands a runner the test's own error, with only the user's frames", () => {
  const error = withFrames(new Error('wrong'));
  assert.equal(errorOf([{ phase: 'body', error }]), error);
  assert.equal(error.stack, `Error: wrong\n${USER_FRAME}`);
  assert.deepEqual(placeOfError(error), { file: '/app/db.ts', line: 3, column: 7 });
});

it("spells out a fixture's error with its code and all the errors inside it, once each", () => {
  const inner = Object.assign(bare(new TypeError('refused')), { code: 'ECONN' });
  const outer = withFrames(new AggregateError([inner, 'text'], 'all failed'));
  inner.cause = outer;
  assert.deepEqual(inTeardown(outer).split('\n'), [
    'AggregateError: all failed',
    USER_FRAME,
    '  Caused by TypeError [ECONN]: refused',
    '  Caused by text',
  ]);
});

it('shows both errors of a failed disposal', () => {
  const error = Object.assign(bare(new Error('suppressed')), { error: 'closing', suppressed: 'using' });
  assert.equal(inTeardown(error), 'Error: suppressed\n  Caused by using\n  Caused by closing');
});

it('shows whatever was thrown', () => {
  assert.deepEqual([null, 0, Symbol('s'), { stack: 'of plates' }, Object.create(null)].map(inTeardown), [
    'null was thrown',
    '0 was thrown',
    'Symbol(s) was thrown',
    "{ stack: 'of plates' } was thrown",
    '[Object: null prototype] {} was thrown',
  ]);
});

it("gives a usage error one frame, the user's", () => {
  const file = join(process.cwd(), 'a.test.ts');
  const { stack } = new UsageError('Wrong.', { at: { file, line: 2, column: 3 }, remedy: 'Mend it.' });
  assert.equal(stack, `UsageError: Wrong.\n  at a.test.ts:2\nMend it.\n    at ${file}:2:3`);
});

it('spells out an error that a runner could not be handed as it is', () => {
  const inBody = (error) => errorOf([{ phase: 'body', error }]);
  const stack = { get: () => `Error: locked\n${USER_FRAME}`, set: () => assert.fail('no setting') };
  assert.equal(inBody(Object.defineProperty(new Error('locked'), 'stack', stack)).message, 'locked');
  assert.equal(inBody(Object.assign(new Error('lost'), { stack: undefined })).stack, 'Error: lost');
});

it('names what was thrown when that has no text for a message', () => {
  const error = Object.assign(withFrames(new Error()), { message: { status: 400 } });
  assert.equal(inTeardown(error), `Error: { status: 400 }\n${USER_FRAME}`);
  assert.equal(inTeardown(''), "'' was thrown");
});

it('shows so many of the errors and properties of an error, and counts the rest', () => {
  const many = (make) => Array.from({ length: 100 }, (_, index) => make(index));
  const wide = errorRecord(
    new AggregateError(
      many((index) => new Error(`no ${index}`)),
      'all',
    ),
  );
  assert.deepEqual([wide.errors.length, wide.message], [20, 'all\n(The first 20 of its 100 errors are shown.)']);
  const { properties } = errorRecord(Object.assign(new Error(), many(String)));
  assert.deepEqual(properties.slice(19), ["19: '19'", '... and 80 more properties']);
  let nested = new Error('leaf');
  for (let depth = 0; depth < 7; depth++) nested = new AggregateError([nested, nested, nested]);
  assert.equal(inTeardown(nested).match(/Error: leaf/g).length, 1);
});
