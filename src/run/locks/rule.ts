import type { Claim } from '../../model/lock';
import { entryOf } from '../../model/values';

/** Claims with the same seat are those of one holder. */
export interface Seated extends Claim {
  readonly seat: unknown;
}

/**
 * The rule of admission. For each request of the queue, in order, gives the claim that holds it up, or nothing if it is
 * admitted now. A request is admitted when, for each of its names, the count of holders with it is within its own limit
 * and every holder's, and no request before it still waits for that name. So nobody is overtaken, and nobody starves.
 */
export function blockersOf<Each extends Seated>(
  held: readonly Each[],
  queue: readonly (readonly Each[])[],
): (Each | undefined)[] {
  const holders = new Map<string, Each[]>();
  const firstWaiting = new Map<string, Each>();
  const holdersOf = (name: string): Each[] => entryOf(holders, name, () => []);
  for (const claim of held) holdersOf(claim.name).push(claim);

  return queue.map((request) => {
    // A claim that its seat already has changes nothing for anybody else.
    const news = request.filter(
      ({ name, seat, limit }) => !holdersOf(name).some((other) => other.seat === seat && other.limit <= limit),
    );
    const inTheWay = news.map(({ name, seat }) => {
      const all = [...holdersOf(name), ...request.filter((claim) => claim.name === name)];
      const count = new Set(all.map((claim) => claim.seat)).size;
      return all.some(({ limit }) => count > limit) ? holdersOf(name).find((other) => other.seat !== seat) : undefined;
    });
    const blocker = [...inTheWay, ...news.map(({ name }) => firstWaiting.get(name))].find(Boolean);
    for (const claim of request) {
      if (blocker) entryOf(firstWaiting, claim.name, () => claim);
      else holdersOf(claim.name).push(claim);
    }
    return blocker;
  });
}
