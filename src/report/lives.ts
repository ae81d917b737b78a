import { entryOf } from '../model/values';
import type { FixtureRecord, InstanceRecord, Lane } from './records';

/** One instance from start to end. What never happened, as when its process was killed, is missing. */
export interface Life {
  readonly lane: Lane;
  readonly fixture: FixtureRecord;
  readonly cost: Cost;
  readonly setUpStart: number;
  setUpEnd?: number;
  teardownStart?: number;
  teardownEnd?: number;
  failed?: 'set-up' | 'teardown';
}

/** The time that went into all instances of one definition. */
export interface Cost {
  readonly fixture: FixtureRecord;
  instances: number;
  setUp: number;
  teardown: number;
}

/** Pairs up the records of each instance, and adds up what each definition cost. */
export class Lives {
  readonly #open = new Map<string, Life>();
  readonly #costs = new Map<string, Cost>();

  /** Returns the life that the record belongs to. */
  add({ type, lane, instance, at, fixture, failed }: InstanceRecord): Life | undefined {
    const key = `${instance} ${lane}`;
    if (type === 'setup-start') this.#open.set(key, { lane, fixture, cost: this.#count(fixture), setUpStart: at });
    const life = this.#open.get(key);
    if (!life) return undefined;
    if (type === 'setup-end') {
      life.setUpEnd = at;
      life.cost.setUp += at - life.setUpStart;
      if (failed) life.failed = 'set-up';
    } else if (type === 'teardown-start') {
      life.teardownStart = at;
    } else if (type === 'teardown-end') {
      life.teardownEnd = at;
      life.cost.teardown += at - (life.teardownStart ?? at);
      if (failed) life.failed ??= 'teardown';
      this.#open.delete(key);
    }
    return life;
  }

  costliestFirst(): Cost[] {
    return [...this.#costs.values()].sort((a, b) => b.setUp + b.teardown - (a.setUp + a.teardown));
  }

  #count({ name, scope, location }: FixtureRecord): Cost {
    const cost = entryOf(this.#costs, `${scope} ${location?.line} ${location?.file} ${name}`, () => ({
      fixture: { name, scope, location },
      instances: 0,
      setUp: 0,
      teardown: 0,
    }));
    cost.instances++;
    return cost;
  }
}
