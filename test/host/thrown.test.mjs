import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { deserialize, serialize } from 'node:v8';
import { packThrown, unpackThrown } from '../../dist/ipc/thrown.js';
import { Skip, UsageError } from '../../dist/model/errors.js';

const copy = (thrown) => unpackThrown(deserialize(serialize(packThrown(thrown))));

describe('what was thrown, in another process', () => {
  it('has the name, message, stack, fields and cause of the error', () => {
    const error = Object.assign(new TypeError('no port', { cause: new Error('taken') }), { code: 'EADDRINUSE' });
    const { name, message, stack, code, cause } = copy(error);
    assert.deepEqual([name, message, code, cause.message], ['TypeError', 'no port', 'EADDRINUSE', 'taken']);
    assert.equal(stack, error.stack);
  });

  it('has the errors of an AggregateError', () => {
    const { errors } = copy(new AggregateError([new Error('one'), 2]));
    assert.deepEqual([errors[0].message, errors[1]], ['one', 2]);
  });

  it('is still a skip or a usage error', () => {
    assert.ok(copy(new Skip('no docker')) instanceof Skip);
    assert.ok(copy(new UsageError('wrong')) instanceof UsageError);
  });

  it('may be any value', () => {
    assert.deepEqual([undefined, 'text', { a: 1 }, new (class Odd {})()].map(copy), [
      undefined,
      'text',
      { a: 1 },
      'Odd {}',
    ]);
  });

  it('survives a revoked proxy', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    assert.match(copy(proxy), /revoked|cannot be shown/i);
    assert.equal(copy(new Error('outer', { cause: proxy })).message, 'outer');
  });

  it('survives a circle of causes and a getter that throws', () => {
    const error = Object.defineProperty(new Error('round'), 'broken', { get: () => assert.fail() });
    error.cause = error;
    assert.deepEqual([copy(error).cause.cause.message, copy(error).broken], ['round', '[a getter that throws]']);
  });
});
