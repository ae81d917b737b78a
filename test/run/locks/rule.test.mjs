import assert from 'node:assert/strict';
import { it } from 'node:test';
import { blockersOf } from '../../../dist/run/locks/rule.js';
import { LockTable } from '../../../dist/run/locks/table.js';

/** `a:x` is an exclusive claim of the holder `a` on `x`; `a:x2` has a limit, and `a:x*` is shared. */
const claims = (text) =>
  [...text.matchAll(/(\w):([a-z])(\S?)/g)].map(([, seat, name, limit]) => ({
    seat,
    name,
    limit: limit === '*' ? Infinity : Number(limit || 1),
  }));
const blockers = (held, ...queue) => blockersOf(claims(held), queue.map(claims)).map((claim) => claim?.seat ?? 'in');

it("admits a holder when the count is within its own limit and every holder's", () => {
  assert.deepEqual(blockers('', 'a:x', 'b:x', 'c:y'), ['in', 'a', 'in']);
  assert.deepEqual(blockers('a:x*', 'b:x*', 'c:x3', 'd:x*'), ['in', 'in', 'a']);
  assert.deepEqual(blockers('a:x* b:x*', 'c:x2'), ['a']);
  assert.deepEqual(blockers('a:x', 'b:x*'), ['a']);
});

it('grants the claims of a request together, and lets nobody overtake it on any of its names', () => {
  assert.deepEqual(blockers('a:x', 'b:x b:y', 'c:y', 'd:z'), ['a', 'b', 'in']);
  assert.deepEqual(blockers('a:x*', 'b:x', 'c:x*'), ['a', 'b']);
});

it('counts a seat once, and lets it past the queue only for what it has already', () => {
  assert.deepEqual(blockers('a:x', 'b:x', 'a:x'), ['a', 'in']);
  assert.deepEqual(blockers('a:x*', 'a:x'), ['in']);
  assert.deepEqual(blockers('a:x* b:x*', 'a:x'), ['b']);
  assert.deepEqual(blockers('a:x*', 'b:x', 'a:x'), ['a', 'b']);
});

it('tells a waiter whom it waits for, and again when that changes', async () => {
  const table = new LockTable();
  const [a, b, c] = ['a', 'b', 'c'].map((holder) => ({
    service: table.join(),
    holds: [{ id: 1, seat: 1, name: 'x', limit: 1, holder }],
  }));
  assert.equal(a.service.lock(a), undefined);
  const [, known] = [b, c].map((client) => client.service.lock(client));
  assert.deepEqual(known, { lock: 'x', holder: 'a' });
  const news = c.service.lock({ ...c, known });
  a.service.leave();
  assert.deepEqual(await news, { lock: 'x', holder: 'b' });
  b.service.unlock([1]);
  assert.equal(c.service.lock({ ...c, known: await news }), undefined);
  assert.equal(b.service.tryLock(b.holds), false);
});
