import { borrow, giveBack, type KeeperMethods } from '../host/keeper-protocol';
import type { Channel } from '../ipc/channel';
import type { Access } from '../ipc/run-environment';
import { randomHex } from '../ipc/socket-folder';
import { entryOf } from '../model/values';
import type { FailureRecord, ReportRecord } from '../report/records';

type Borrowed = { readonly id: string; readonly channel: Channel<KeeperMethods> } | undefined;

/** Holds on to a keeper for a whole round, so that no other run gets its fixtures between two of our workers. */
export class Loans {
  /** By the keeper's address. */
  readonly #current = new Map<string, Promise<Borrowed>>();
  #roundBefore: Promise<unknown> = Promise.resolve();

  constructor(private readonly report: (record: ReportRecord) => void) {}

  /** The id under which this round's workers borrow too, or nothing when the keeper does not lend. */
  async borrow(keeper: Access): Promise<string | undefined> {
    const loan = entryOf(this.#current, keeper.address, async () => {
      await this.#roundBefore;
      const id = randomHex(8);
      const channel = await borrow(keeper, { loanId: id }, { report: this.report, end() {} });
      return channel && { id, channel };
    });
    return (await loan)?.id;
  }

  /** Ends the round's loans, once `hostsDown` has settled: session fixtures may be built on warm ones. */
  giveBack(hostsDown: Promise<FailureRecord[]>): Promise<FailureRecord[]> {
    const loans = [...this.#current.values()];
    this.#current.clear();
    const givenBack = hostsDown.then(async (failures) => {
      for (const loan of await Promise.all(loans)) failures.push(...(loan ? await giveBack(loan.channel) : []));
      return failures;
    });
    this.#roundBefore = givenBack;
    return givenBack;
  }
}
