import assert from 'node:assert/strict';
import { it } from 'node:test';
import { exactOptimum, mixed, planted } from '../../../benchmarks/shard-workloads.mjs';
import { billedToFirst, loadsOf, longestFirst, splitWork } from '../../../dist/coordinator/balance/split.js';

const inTurn = ({ works }, count) => works.map((_, index) => index % count);
const splitOf = (workload, count) => splitWork(workload, count, inTurn(workload, count));
const slowest = (workload, count, split = splitOf(workload, count)) => Math.max(...loadsOf(workload, split, count));

it('counts a set-up once in each shard that needs it', () => {
  const workload = { costs: [900, 900], works: [0, 0, 1, 1].map((need) => ({ ms: 100, needs: [need] })) };
  assert.deepEqual(loadsOf(workload, inTurn(workload, 2), 2), [2000, 2000]);
  assert.deepEqual(loadsOf(workload, splitOf(workload, 2), 2), [1100, 1100]);
});

it('repeats a set-up where that is quicker than keeping its users together', () => {
  assert.equal(slowest({ costs: [100], works: Array.from({ length: 4 }, () => ({ ms: 500, needs: [0] })) }, 2), 1100);
});

it('leaves no shard empty while another has two works', () => {
  const workload = { costs: [900], works: Array.from({ length: 4 }, () => ({ ms: 0, needs: [0] })) };
  assert.equal(new Set(splitWork(workload, 3, [0, 0, 0, 0])).size, 3);
  assert.deepEqual(splitOf(workload, 999_999_999), [0, 1, 2, 3]);
});

it('comes within 1.05 of the optimum', () => {
  for (let seed = 0; seed < 6; seed++) {
    const [workload, count] = [mixed(seed, 9, 5), 2 + (seed % 3)];
    assert.ok(slowest(workload, count) <= 1.05 * exactOptimum(workload, count), `seed ${seed}`);
  }
  const large = planted(1, 1000, 15, 16);
  assert.ok(slowest(large, 16) <= 1.05 * large.optimum);
});

it('uses spare shards, so that the slowest takes no longer than the longest file with its set-ups', () => {
  for (const workload of [mixed(1, 1000, 15), mixed(3, 200, 30)]) {
    const alone = workload.works.map(({ ms, needs }) => needs.reduce((sum, need) => sum + workload.costs[need], ms));
    assert.ok(slowest(workload, 64) <= 1.05 * Math.max(...alone));
  }
});

it('is never slower than dealing in turn or longest first, and is the same every time', () => {
  const workload = mixed(1, 200, 5);
  const split = splitOf(workload, 64);
  const others = [inTurn(workload, 64), longestFirst(workload.works, 64), longestFirst(billedToFirst(workload), 64)];
  for (const other of others) assert.ok(slowest(workload, 64, split) <= slowest(workload, 64, other));
  assert.deepEqual(splitOf(workload, 64), split);
});
