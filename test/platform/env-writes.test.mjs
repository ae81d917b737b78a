import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { beforeEach, it } from 'node:test';
import { inspect } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { EnvWrites } from '../../dist/platform/env-writes.js';

const real = process.env;
let writer;
let told;
const writes = new EnvWrites(
  () => writer,
  (by, name) => told.push(`${by} ${name}`),
);
beforeEach(() => {
  told = [];
});

it('tells who wrote a variable, also to the value that it had', () => {
  for (writer of ['ann', 'bob']) process.env.SHARED = 1;
  Object.defineProperty(process.env, 'DEFINED', { value: 'x', writable: true, enumerable: true, configurable: true });
  delete process.env.SHARED;
  writer = 'eve';
  assert.deepEqual([process.env.SHARED, 'SHARED' in real, real.DEFINED], [undefined, false, 'x']);
  assert.deepEqual(told, ['ann SHARED', 'bob SHARED', 'bob DEFINED', 'bob SHARED']);
});

it('tells of a repeated delete only while asked to', () => {
  const { env } = process;
  env.GONE = 'x';
  delete env.GONE;
  assert.equal(env.GONE, undefined);
  told = [];
  writes.noticeRepeatedDeletes(true);
  assert.equal(Object.keys(env).includes('GONE'), false);
  writer = 'bob';
  delete process.env.GONE;
  writes.noticeRepeatedDeletes(false);
  assert.deepEqual([told, 'GONE' in env], [['bob GONE'], false]);
});

it('leaves an environment that can be cloned, shown and given to a child', () => {
  process.env.REGION = 'eu';
  real.UNSEEN = 'yes';
  for (const copy of [structuredClone(process.env), deserialize(serialize(process.env)), { ...process.env }])
    assert.deepEqual(copy, { ...real });
  assert.match(inspect(process.env), /REGION: 'eu'/);
  const printed = execFileSync(process.execPath, ['-p', 'process.env.REGION + process.env.UNSEEN']);
  assert.equal(String(printed), 'euyes\n');
});

it('reaches what Node itself reads', () => {
  process.env.TZ = 'Asia/Tokyo';
  assert.equal(new Date(0).getHours(), 9);
});

it('can be replaced, and put back', () => {
  const [before, replacement] = [process.env, { ONLY: '1' }];
  process.env = replacement;
  const during = writes.untold;
  process.env = before;
  assert.ok(during === replacement && writes.untold === real);
});
