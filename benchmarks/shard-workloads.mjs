// Seeded workloads for the split of shards, and what is known of the best split of each.

/** Numbers from 0 to 1. */
function chance(seed) {
  let state = seed * 7919 + 1;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  for (let skipped = 0; skipped < 5; skipped++) next();
  return next;
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
/** Pareto with shape 1.3: half of the files take under 0.35 s, and one in a hundred over 7 s. */
const fileTime = (random) => Math.round(Math.min(200 / random() ** (1 / 1.3), 60_000));
/** From 1 to 30 s, evenly in the logarithm. */
const setUpCost = (random) => Math.round(1000 * 30 ** random());

/** A quarter of the files need no fixture, and the rest up to three, of which the first few are the most popular. */
export function mixed(seed, files, fixtures) {
  const random = chance(seed);
  const needs = () => [...new Set(times(Math.floor(random() * 4), () => Math.floor(fixtures * random() ** 2)))];
  return {
    costs: times(fixtures, () => setUpCost(random)),
    works: times(files, () => ({ ms: fileTime(random), needs: needs() })),
  };
}

/**
 * A workload that is made from a perfect split, and then shuffled: each fixture is needed in one shard, and all shards
 * take the same time. No split can beat that, so the optimum is known at any size.
 */
export function planted(seed, files, fixtures, count) {
  const random = chance(seed);
  const costs = times(fixtures, () => setUpCost(random));
  const shards = times(count, (shard) => {
    const own = [...costs.keys()].filter((fixture) => fixture % count === shard);
    const needs = () => times(own.length && Math.floor(random() * 4), () => own[Math.floor(random() * own.length)]);
    const size = Math.floor((files + shard) / count);
    const works = times(size, (nth) => ({
      ms: fileTime(random),
      needs: [...new Set(nth ? needs() : own.slice(0, 3))],
    }));
    return { works, setUp: sum([...new Set(works.flatMap((work) => work.needs))].map((fixture) => costs[fixture])) };
  });
  const testTime = ({ works }) => sum(works.map(({ ms }) => ms));
  const optimum = Math.max(...shards.map((shard) => shard.setUp + testTime(shard)));
  for (const shard of shards) {
    const stretch = (optimum - shard.setUp) / testTime(shard);
    for (const work of shard.works) work.ms = Math.floor(work.ms * stretch);
    shard.works[0].ms += optimum - shard.setUp - testTime(shard);
  }
  const shuffled = shards.flatMap(({ works }) => works.map((work) => [random(), work])).sort(([a], [b]) => a - b);
  return { costs, works: shuffled.map(([, work]) => work), optimum };
}

/** The slowest shard of the best split, by trying every subset of the files. For up to about 14 of them. */
export function exactOptimum({ works, costs }, count) {
  const loads = times(2 ** works.length, (set) => {
    const members = works.filter((_, index) => set & (1 << index));
    const needs = new Set(members.flatMap((work) => work.needs));
    return sum(members.map(({ ms }) => ms)) + sum([...needs].map((need) => costs[need]));
  });
  let best = loads;
  for (let shards = 2; shards <= count; shards++) {
    const fewer = best;
    best = fewer.map((least, set) => {
      for (let part = set; part; part = (part - 1) & set)
        least = Math.min(least, Math.max(loads[part], fewer[set ^ part]));
      return least;
    });
  }
  return best.at(-1);
}
