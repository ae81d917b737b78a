// node benchmarks/shards.mjs: simulates --shard with timings. Only the last line depends on the machine.
import { billedToFirst, loadsOf, longestFirst, splitWork } from '../dist/coordinator/balance/split.js';
import { exactOptimum, mixed, planted } from './shard-workloads.mjs';

const SIZES = [
  [200, 5],
  [200, 30],
  [1000, 15],
  [5000, 5],
  [5000, 30],
];
const COUNTS = [2, 4, 16, 64];
const SEEDS = [1, 2, 3];

let longestSplit = 0;

/** The slowest shard of each way to split. Longest first gets the better of its two ways to time a file. */
function compare(workload, count) {
  const slowest = (split) => Math.max(...loadsOf(workload, split, count));
  const inTurn = workload.works.map((_, index) => index % count);
  const before = process.cpuUsage();
  const split = splitWork(workload, count, inTurn);
  const { user, system } = process.cpuUsage(before);
  longestSplit = Math.max(longestSplit, (user + system) / 1000);
  const byTime = [workload.works, billedToFirst(workload)].map((works) => slowest(longestFirst(works, count)));
  return { ours: slowest(split), inTurn: slowest(inTurn), byTime: Math.min(...byTime) };
}

const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const header = (...cells) => [cells, cells.map(() => '---')].forEach((line) => row(...line));
const all = [];

header('Files', 'Fixtures', ...COUNTS.map((count) => `${count} shards`));
for (const [files, fixtures] of SIZES) {
  const cells = COUNTS.map((count) => {
    const results = SEEDS.map((seed) => compare(mixed(seed, files, fixtures), count));
    all.push(...results);
    const seconds = (way) => Math.round(mean(results.map((result) => result[way])) / 1000);
    return `${seconds('inTurn')} / ${seconds('byTime')} / **${seconds('ours')}**`;
  });
  row(files, fixtures, ...cells);
}

function againstOptimum(name, cases) {
  const results = cases.map(([workload, count, optimum]) => ({ ...compare(workload, count), optimum }));
  all.push(...results);
  const ratios = (way) => results.map((result) => result[way] / result.optimum);
  const cell = (way) => `${mean(ratios(way)).toFixed(3)} (${Math.max(...ratios(way)).toFixed(3)})`;
  row(name, cases.length, cell('inTurn'), cell('byTime'), cell('ours'));
}

console.log();
header('Optimum', 'Workloads', 'In turn', 'Longest first', 'With timings');
againstOptimum(
  'Searched: 12 files',
  Array.from({ length: 150 }, (_, seed) => {
    const [workload, count] = [mixed(seed, 12, 5 + (seed % 4)), 2 + (seed % 3)];
    return [workload, count, exactOptimum(workload, count)];
  }),
);
againstOptimum(
  'Planted: 200 to 5,000 files',
  SIZES.flatMap(([files, fixtures]) =>
    COUNTS.flatMap((count) =>
      SEEDS.map((seed) => planted(seed, files, fixtures, count)).map((workload) => [workload, count, workload.optimum]),
    ),
  ),
);

const worse = all.filter(({ ours, inTurn, byTime }) => ours > Math.min(inTurn, byTime)).length;
console.log(`\nWorse than either of the others in ${worse} of ${all.length} workloads.`);
console.log(`The longest split took ${Math.round(longestSplit)} ms of CPU.`);
