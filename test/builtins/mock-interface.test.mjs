import assert from 'node:assert/strict';
import { it } from 'node:test';
import { use } from '../support/builtin.mjs';

it('makes each method of an interface when it is first read, and keeps it', (t) => {
  const mock = use(t, 'mock');
  const mailer = mock.object();
  mailer.send.mock.mockImplementation(() => 'sent');
  assert.deepEqual([mailer.send('ann'), mailer.close()], ['sent', undefined]);
  assert.equal(mailer.send.mock.callCount(), 1);
  assert.deepEqual(mock.calls, [
    { name: 'send', arguments: ['ann'] },
    { name: 'close', arguments: [] },
  ]);
});

it('can be awaited and printed, is not disposable, and takes a field', async (t) => {
  const mailer = use(t, 'mock').object();
  mailer.from = 'shop';
  assert.equal(await mailer, mailer);
  assert.deepEqual([String(mailer), mailer[Symbol.dispose], mailer.from], ['[object Object]', undefined, 'shop']);
});

it('still refuses a class that is undefined', (t) => {
  assert.throws(() => use(t, 'mock').object(undefined), /mock\.object needs a class, and was given undefined/);
});
