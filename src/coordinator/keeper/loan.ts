import type { Borrower } from '../../host/keeper-protocol';
import { LEAVING_MS, type ClientMethods, type HostReports } from '../../host/protocol';
import type { Channel } from '../../ipc/channel';
import { within } from '../../platform/promises';
import type { ReportRecord } from '../../report/records';

export type BorrowerChannel = Channel<ClientMethods & HostReports>;

/** A coordinator leaves when its whole run has ended, which may have many tests left that need nothing of ours. */
const COORDINATOR_LEAVING_MS = 5000;

/** One run's use of a keeper, from its first connection until its last has left. */
export class Loan {
  /** Each with whether it is a worker's. */
  readonly #channels = new Map<BorrowerChannel, boolean>();
  readonly #inFlight = new Set<Promise<unknown>>();
  #reportsTo: BorrowerChannel | undefined;
  #prepared: Promise<void> | undefined;

  constructor(readonly borrower: Borrower) {}

  get workers(): BorrowerChannel[] {
    return [...this.#channels].flatMap(([channel, isWorker]) => (isWorker ? channel : []));
  }

  add(channel: BorrowerChannel, isWorker: boolean): void {
    this.#channels.set(channel, isWorker);
    if (this.#reportsTo) return;
    this.#reportsTo = channel;
    void channel.closed.then(() => ([this.#reportsTo] = this.#channels.keys()));
  }

  /** Says whether it was the last. */
  remove(channel: BorrowerChannel): boolean {
    return this.#channels.delete(channel) && this.#channels.size === 0;
  }

  /** Says whether the run is still there to show it. */
  report(record: ReportRecord): boolean {
    this.#reportsTo?.tell('report', record);
    return this.#reportsTo !== undefined;
  }

  /** Does the work once, however many of the run's processes ask. */
  prepare(work: () => Promise<void>): Promise<void> {
    return (this.#prepared ??= this.track(work()));
  }

  track<Result>(work: Promise<Result>): Promise<Result> {
    this.#inFlight.add(work);
    return work.finally(() => this.#inFlight.delete(work));
  }

  /** A set-up goes on when the worker that asked for it has died. */
  async idle(): Promise<void> {
    while (this.#inFlight.size > 0) await Promise.allSettled(this.#inFlight);
  }

  /** Asks the run to stop using the fixtures, and waits until it has. */
  async recall(cause: string): Promise<void> {
    const closed = (channels: Iterable<BorrowerChannel>) => [...channels].map((channel) => channel.closed);
    for (const channel of this.#channels.keys()) channel.tell('end', cause);
    await within(LEAVING_MS, closed(this.workers));
    await within(COORDINATOR_LEAVING_MS, closed(this.#channels.keys()));
    await this.idle();
  }
}
