import { now, setTimeout } from '../../platform/timers';
import { groupsOf } from '../../model/lists';
import type { UnitOutline } from '../../worker/job/job';

/** The least that an idle worker waits before it sets up a param that another one has up. */
const PATIENCE_MS = 1000;
const POLL_MS = 20;

/** The units that need the same costly params. */
interface UnitGroup {
  readonly costly: string;
  readonly waiting: UnitOutline[];
  workers: number;
  /** The longest that one of its tests has waited for its fixtures. */
  setUpTime?: number;
}

/** Hands out units so that a costly param is set up in as few workers as keep them all busy. */
export class UnitQueue {
  readonly #groups: UnitGroup[];
  readonly #groupOf: (UnitGroup | undefined)[] = [];
  readonly #dealt: (UnitOutline | undefined)[];

  constructor(units: readonly UnitOutline[], workers: number) {
    this.#groups = groupsOf(units, ({ costly }) => costly).map((waiting) => ({
      costly: waiting[0]!.costly,
      waiting,
      workers: 0,
    }));
    // The first round is dealt at once, so that it does not depend on which worker is ready first.
    this.#dealt = Array.from({ length: workers }, (_, worker) =>
      this.#takeFrom(this.#untouched() ?? this.#busiest(), worker),
    );
  }

  /** Nothing, once no unit is left for this worker. */
  async take(worker: number): Promise<UnitOutline | undefined> {
    const dealt = this.#dealt[worker];
    this.#dealt[worker] = undefined;
    if (dealt) return dealt;
    const own = this.#groupOf[worker];
    const free = own?.waiting.length ? own : (this.#untouched() ?? this.#open().find(({ costly }) => !costly));
    return this.#takeFrom(free ?? (await this.#worthJoining()), worker);
  }

  noteSetUp(worker: number, milliseconds: number): void {
    const group = this.#groupOf[worker];
    if (group) group.setUpTime = Math.max(group.setUpTime ?? 0, milliseconds);
  }

  /** Nobody waits any longer to hear how long the set-ups of this worker take. */
  retire(worker: number): void {
    this.noteSetUp(worker, 0);
  }

  /** After a stop, nothing more is handed out. */
  clear(): void {
    this.#dealt.fill(undefined);
    for (const { waiting } of this.#groups) waiting.length = 0;
  }

  /** Helping costs a set-up. Units that still wait after as long as that takes are worth it. */
  async #worthJoining(): Promise<UnitGroup | undefined> {
    for (const idleSince = now(); ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
      const group = this.#busiest();
      if (!group || now() - idleSince >= Math.max(PATIENCE_MS, group.setUpTime ?? Infinity)) return group;
    }
  }

  #takeFrom(group: UnitGroup | undefined, worker: number): UnitOutline | undefined {
    if (group && group !== this.#groupOf[worker]) group.workers++;
    this.#groupOf[worker] = group;
    return group?.waiting.shift();
  }

  #open(): UnitGroup[] {
    return this.#groups.filter(({ waiting }) => waiting.length > 0);
  }

  #untouched(): UnitGroup | undefined {
    return this.#groups.find(({ workers }) => workers === 0);
  }

  #busiest(): UnitGroup | undefined {
    const load = ({ waiting, workers }: UnitGroup): number => waiting.length / workers;
    return this.#open().sort((a, b) => load(b) - load(a))[0];
  }
}
