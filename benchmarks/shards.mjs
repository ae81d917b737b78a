// Simulates --shard with timings. The tables are the same on every machine.
import { billedToFirst, loadsOf, longestFirst, splitWork } from '../dist/coordinator/balance/split.js';
import { options, printTable } from './rounds.mjs';
import { exactOptimum, mixed, planted } from './shard-workloads.mjs';

const FULL = {
  // Files and fixtures.
  sizes: [
    [200, 5],
    [200, 30],
    [1000, 15],
    [5000, 5],
    [5000, 30],
  ],
  counts: [2, 4, 16, 32, 64],
  seeds: [1, 2, 3],
  searches: 150,
};
const TINY = { sizes: [[12, 5]], counts: [2, 4], seeds: [1], searches: 2 };
const WAYS = ['inTurn', 'byTime', 'ours'];

const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;

/** The slowest shard of each way to split. Longest first gets the better of its two ways to time a file. */
function compare(workload, count, optimum) {
  const slowest = (split) => Math.max(...loadsOf(workload, split, count));
  const inTurn = workload.works.map((_, index) => index % count);
  const before = process.cpuUsage();
  const split = splitWork(workload, count, inTurn);
  const { user, system } = process.cpuUsage(before);
  const byTime = [workload.works, billedToFirst(workload)].map((works) => slowest(longestFirst(works, count)));
  return {
    ours: slowest(split),
    inTurn: slowest(inTurn),
    byTime: Math.min(...byTime),
    optimum,
    cpu: (user + system) / 1e6,
  };
}

/** A split into fewer shards is also one into more, so it bounds an optimum that is not known. */
function gainsFromShards(byCount) {
  return byCount.every((bySeed, at) =>
    byCount.slice(0, at).every((fewer) => bySeed.every(({ ours }, seed) => ours <= 1.05 * fewer[seed].ours)),
  );
}

function againstOthers({ sizes, counts, seeds }) {
  const grid = sizes.map((size) => counts.map((count) => seeds.map((seed) => compare(mixed(seed, ...size), count))));
  const cell = (results) =>
    WAYS.map((way) => Math.round(mean(results.map((result) => result[way])) / 1000)).join(' / ');
  printTable(
    'Seconds of the slowest shard: in turn / longest first / with timings',
    ['Files', 'Fixtures', ...counts.map((count) => `${count} shards`)],
    sizes.map((size, at) => [...size, ...grid[at].map(cell)]),
    [{ text: 'more shards never take over 1.05 of the time of fewer', met: grid.every(gainsFromShards) }],
  );
  return grid.flat(2);
}

function withKnownOptimum({ sizes, counts, seeds, searches }) {
  const searched = Array.from({ length: searches }, (_, seed) => {
    const [workload, count] = [mixed(seed, 12, 5 + (seed % 4)), 2 + (seed % 3)];
    return compare(workload, count, exactOptimum(workload, count));
  });
  const fromPerfectSplit = (seed, size, count) => {
    const workload = planted(seed, ...size, count);
    return compare(workload, count, workload.optimum);
  };
  return {
    Searched: searched,
    Planted: sizes.flatMap((size) =>
      counts.flatMap((count) => seeds.map((seed) => fromPerfectSplit(seed, size, count))),
    ),
  };
}

/** Gives the seconds of CPU time that the longest split took. */
export function simulateShards() {
  const shape = options.tiny ? TINY : FULL;
  const [unknown, kinds] = [againstOthers(shape), withKnownOptimum(shape)];
  const known = Object.values(kinds).flat();
  const all = [...unknown, ...known];
  const rows = Object.entries(kinds).map(([name, results]) => [
    name,
    results.length,
    ...WAYS.map((way) => {
      const ratios = results.map((result) => result[way] / result.optimum);
      return `${mean(ratios).toFixed(3)} (${Math.max(...ratios).toFixed(3)})`;
    }),
  ]);
  const head = ['Optimum', 'Workloads', 'In turn', 'Longest first', 'With timings'];
  printTable('The slowest shard against the optimum: mean (worst)', head, rows, [
    { text: 'always within 1.05 of the optimum', met: known.every(({ ours, optimum }) => ours <= 1.05 * optimum) },
    {
      text: `no slower than either of the others in any of ${all.length} workloads`,
      met: all.every(({ ours, inTurn, byTime }) => ours <= Math.min(inTurn, byTime)),
    },
  ]);
  return Math.max(...all.map(({ cpu }) => cpu));
}
