// Shares work among shards so that the slowest ends soonest, where each shard pays once for each set-up that it needs.
// The problem is NP-hard, so this packs greedily and then improves by ruin and recreate. Every shard works the split
// out for itself, so nothing here may depend on the clock or the machine: the effort is counted, and chance is seeded.

export interface Work {
  readonly ms: number;
  /** Indexes into the costs of the set-ups. */
  readonly needs: readonly number[];
}

export interface Workload {
  readonly works: readonly Work[];
  readonly costs: readonly number[];
}

/** For each work, its shard, counted from 0. */
export type Split = readonly number[];

/** How many times the search may weigh one work against one shard, and how many rounds it may have for each work. */
const EFFORT = 4_000_000;
const ROUNDS_PER_WORK = 600;
/** A millisecond above the target counts as this many below it. */
const OVERRUN_WEIGHT = 4;
/** With this weight a work goes over the target only where it fits in no shard. */
const STRICT_WEIGHT = 2 ** 30;
/** The search ends this close to what no split can beat. */
const CLOSE_ENOUGH = 1.002;

/** Never slower than `usual`, nor than longest first. No shard is empty while another has two works. */
export function splitWork(workload: Workload, count: number, usual: Split): Split {
  const { works, costs } = workload;
  if (works.length <= count) return works.map((_, work) => work);
  const alone = works.map(({ ms, needs }) => needs.reduce((sum, need) => sum + costs[need]!, ms));
  const total = loadsOf(
    workload,
    works.map(() => 0),
    1,
  )[0]!;
  const floor = alone.reduce((most, ms) => Math.max(most, ms), total / count);
  const slowest = (split: Split): number => Math.max(...loadsOf(workload, split, count));
  const better = (a: Split, b: Split): Split => (slowest(b) < slowest(a) ? b : a);

  let best = [usual, longestFirst(works, count), longestFirst(billedToFirst(workload), count)].reduce(better);
  const ranks = ranksOf(workload);
  // Leniency saves set-ups, but it piles short works on a full shard for as long as each is cheaper than its set-ups.
  for (const weight of [OVERRUN_WEIGHT, STRICT_WEIGHT]) {
    for (let [low, high] = [floor, slowest(best)]; high > low * CLOSE_ENOUGH + 1;) {
      const target = Math.floor((low + high) / 2);
      const shards = new Shards(workload, count);
      shards.fill([...works.keys()], ranks, target, weight);
      best = better(best, shards.shardOf);
      if (shards.slowest <= target) high = target;
      else low = target;
    }
  }
  return withoutEmptyShards(improve(workload, count, best, ranks, floor), count);
}

/** What each shard takes. */
export function loadsOf(workload: Workload, split: Split, count: number): number[] {
  return new Shards(workload, count, split).loads;
}

/** The classic rule, which knows of no set-ups: each work in turn goes to the shard that has least. */
export function longestFirst(works: readonly Pick<Work, 'ms'>[], count: number): Split {
  const loads = Array.from({ length: count }, () => 0);
  const split = works.map(() => 0);
  for (const work of [...works.keys()].sort((a, b) => works[b]!.ms - works[a]!.ms)) {
    split[work] = loads.indexOf(Math.min(...loads));
    loads[split[work]]! += works[work]!.ms;
  }
  return split;
}

/** As a runner that knows nothing of fixtures would time the works: each set-up is billed to the first that needs it. */
export function billedToFirst({ works, costs }: Workload): Pick<Work, 'ms'>[] {
  const paid = new Set<number>();
  const bill = (ms: number, need: number): number => (paid.size < paid.add(need).size ? ms + costs[need]! : ms);
  return works.map(({ ms, needs }) => ({ ms: needs.reduce(bill, ms) }));
}

/** An order in which works that need the same costly set-ups are neighbours, and those that need none come last. */
function ranksOf({ works, costs }: Workload): number[] {
  const byCost = (a: number, b: number): number => costs[b]! - costs[a]! || a - b;
  const needs = works.map((work) => work.needs.toSorted(byCost));
  const order = [...works.keys()].sort((a, b) => {
    const [ours, theirs] = [needs[a]!, needs[b]!];
    const at = ours.findIndex((need, index) => need !== theirs[index]);
    if (at >= 0 && at < theirs.length) return byCost(ours[at]!, theirs[at]!);
    return theirs.length - ours.length || works[b]!.ms - works[a]!.ms;
  });
  const ranks = works.map(() => 0);
  for (const [rank, work] of order.entries()) ranks[work] = rank;
  return ranks;
}

/** Again and again takes some works out and puts them back, aiming just below the best split so far. */
function improve(workload: Workload, count: number, start: Split, ranks: readonly number[], floor: number): Split {
  const { works } = workload;
  const shards = new Shards(workload, count, start);
  let [best, slowest, seed] = [start, shards.slowest, 1];
  const below = (limit: number): number => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const anyOf = (list: readonly number[]): number => list[below(list.length)]!;

  function ruin(): number[] {
    const taken = new Set<number>();
    const others = Array.from({ length: 1 + below(3) }, () => below(count));
    // A set-up is saved only when all its users leave the shard.
    let need: number | undefined;
    for (const shard of [shards.loads.indexOf(shards.slowest), ...others]) {
      const members = shards.members[shard]!;
      if (members.length === 0) continue;
      for (let left = below(4); left > 0; left--) taken.add(anyOf(members));
      const { needs } = works[anyOf(members)]!;
      if (needs.length > 0 && (need === undefined || below(2))) need = anyOf(needs);
      if (need === undefined || below(2)) continue;
      for (const work of members) if (works[work]!.needs.includes(need)) taken.add(work);
      effort += members.length;
    }
    return [...taken];
  }

  let effort = 0;
  const rounds = ROUNDS_PER_WORK * works.length;
  for (let round = 0; round < rounds && effort < EFFORT && slowest > floor * CLOSE_ENOUGH; round++) {
    const target = Math.floor(Math.max(floor, slowest * 0.99));
    const before = shards.penalty(target);
    const taken = ruin();
    const homes = taken.map((work) => shards.shardOf[work]!);
    for (const work of taken) shards.remove(work);
    // Now and then some works are forced on a shard, which may open a set-up there that greed never would.
    const forced = new Set(Array.from({ length: taken.length && Math.max(0, below(6) - 2) }, () => anyOf(taken)));
    for (const work of forced) shards.add(work, below(count));
    shards.fill(
      taken.filter((work) => !forced.has(work)),
      ranks,
      target,
    );
    effort += (taken.length + 4) * (count + 8);
    if (shards.slowest < slowest) [best, slowest] = [[...shards.shardOf], shards.slowest];
    // A step back is allowed, less so towards the end, to get out of a dead end.
    const left = 1 - Math.max(round / rounds, effort / EFFORT);
    if (shards.penalty(target) <= before + (left * below(100) * slowest) / ((20 * works.length) / count + 400))
      continue;
    for (const work of taken) shards.remove(work);
    for (const [index, work] of taken.entries()) shards.add(work, homes[index]!);
  }
  return best;
}

/** A shard without tests would fail. No work takes longer alone than it did in company. */
function withoutEmptyShards(split: Split, count: number): Split {
  const sizes = Array.from({ length: count }, () => 0);
  for (const shard of split) sizes[shard]!++;
  return split.map((shard) => {
    const empty = sizes.indexOf(0);
    if (empty < 0 || sizes[shard] === 1) return shard;
    sizes[shard]!--;
    sizes[empty]!++;
    return empty;
  });
}

/** A split in the making. */
class Shards {
  readonly loads: number[];
  readonly members: number[][];
  readonly shardOf: number[];
  /** Where each work stands among the members of its shard. */
  readonly #places: number[];
  /** For each set-up, how many works of each shard need it. */
  readonly #users: Int32Array[];

  constructor(
    private readonly workload: Workload,
    count: number,
    split: Split = [],
  ) {
    this.loads = Array.from({ length: count }, () => 0);
    this.members = this.loads.map(() => []);
    this.shardOf = workload.works.map(() => 0);
    this.#places = [...this.shardOf];
    this.#users = workload.costs.map(() => new Int32Array(count));
    for (const [work, shard] of split.entries()) this.add(work, shard);
  }

  get slowest(): number {
    return Math.max(...this.loads);
  }

  penalty(target: number): number {
    return this.loads.reduce((sum, load) => sum + load + OVERRUN_WEIGHT * Math.max(0, load - target), 0);
  }

  add(work: number, shard: number): void {
    const { ms, needs } = this.workload.works[work]!;
    this.loads[shard]! += ms;
    for (const need of needs) if (this.#users[need]![shard]!++ === 0) this.loads[shard]! += this.workload.costs[need]!;
    this.shardOf[work] = shard;
    this.#places[work] = this.members[shard]!.push(work) - 1;
  }

  remove(work: number): void {
    const { ms, needs } = this.workload.works[work]!;
    const shard = this.shardOf[work]!;
    this.loads[shard]! -= ms;
    for (const need of needs) if (--this.#users[need]![shard]! === 0) this.loads[shard]! -= this.workload.costs[need]!;
    const members = this.members[shard]!;
    const last = members.pop()!;
    if (last !== work) members[(this.#places[last] = this.#places[work]!)] = last;
  }

  /** Adds each work where it adds least to the penalty. Those too long to fit in a gap go first. */
  fill(added: number[], ranks: readonly number[], target: number, weight = OVERRUN_WEIGHT): void {
    const { works } = this.workload;
    const bulk = (work: number): number => (works[work]!.ms * 3 > target ? works[work]!.ms : 0);
    added.sort((a, b) => bulk(b) - bulk(a) || ranks[a]! - ranks[b]!);
    for (const work of added) this.add(work, this.#cheapestFor(works[work]!, target, weight));
  }

  #cheapestFor({ ms, needs }: Work, target: number, weight: number): number {
    const { loads } = this;
    let [cheapest, least] = [0, Infinity];
    for (let shard = 0; shard < loads.length; shard++) {
      let more = ms;
      for (const need of needs) if (this.#users[need]![shard] === 0) more += this.workload.costs[need]!;
      const price = more + weight * Math.max(0, Math.min(more, loads[shard]! + more - target));
      if (price > least || (price === least && loads[shard]! >= loads[cheapest]!)) continue;
      cheapest = shard;
      least = price;
    }
    return cheapest;
  }
}
