import type { Blocker, Hold, LockService } from '../../model/lock';
import { NativePromise } from '../../platform/promises';
import { blockersOf } from './rule';

/** A hold with the process that it belongs to. Seats are told apart across processes. */
interface Entry extends Omit<Hold, 'seat'> {
  readonly client: number;
  readonly seat: string;
}

interface Request {
  readonly entries: readonly Entry[];
  blocker?: Blocker;
  /** Answers the call that is waiting for news of it. */
  answer?: (blocker: Blocker | undefined) => void;
}

/** Who holds each lock, and who waits. A run's coordinator has one, and so does a process that has no coordinator. */
export class LockTable {
  #held: Entry[] = [];
  #queue: Request[] = [];
  #clients = 0;

  /** For one process. Call `leave` when that is gone. */
  join(): LockService & { leave(): void } {
    const client = ++this.#clients;
    const entriesOf = (holds: readonly Hold[]): Entry[] =>
      holds.map((hold) => ({ ...hold, client, seat: `${client} ${hold.seat}` }));
    return {
      tryLock: (holds) => this.#tryLock(entriesOf(holds)),
      lock: ({ holds, known }) => this.#lock(entriesOf(holds), known),
      unlock: (ids) => this.#remove((entry) => entry.client === client && ids.includes(entry.id)),
      leave: () => this.#remove((entry) => entry.client === client),
    };
  }

  #tryLock(entries: readonly Entry[]): boolean {
    const isAdmitted = !blockersOf(this.#held, [...this.#queue.map((request) => request.entries), entries]).at(-1);
    if (isAdmitted) this.#held.push(...entries);
    return isAdmitted;
  }

  #lock(entries: readonly Entry[], known: Blocker | undefined): ReturnType<LockService['lock']> {
    if (!known) {
      this.#queue.push({ entries });
      this.#admit();
    }
    const [{ client, id }] = entries as [Entry];
    const request = this.#queue.find(({ entries: [first] }) => first!.client === client && first!.id === id);
    if (!request || !isSame(request.blocker, known)) return request?.blocker;
    return new NativePromise((answer) => (request.answer = answer));
  }

  #remove(goes: (entry: Entry) => boolean): void {
    this.#held = this.#held.filter((entry) => !goes(entry));
    for (const request of this.#queue) if (request.entries.some(goes)) request.answer?.(undefined);
    this.#queue = this.#queue.filter(({ entries }) => !entries.some(goes));
    this.#admit();
  }

  #admit(): void {
    const blockers = blockersOf(
      this.#held,
      this.#queue.map(({ entries }) => entries),
    );
    const held = new Set(this.#held);
    for (const [index, { entries }] of this.#queue.entries())
      if (!blockers[index]) for (const entry of entries) held.add(entry);
    for (const [index, request] of this.#queue.entries()) {
      const cause = blockers[index];
      const blocker = cause && { lock: cause.name, holder: cause.holder, ...(!held.has(cause) && { isWaiting: true }) };
      if (!isSame(blocker, request.blocker)) request.answer?.(blocker);
      request.blocker = blocker;
    }
    this.#held = [...held];
    this.#queue = this.#queue.filter(({ blocker }) => blocker);
  }
}

function isSame(a: Blocker | undefined, b: Blocker | undefined): boolean {
  return a?.lock === b?.lock && a?.holder === b?.holder && a?.isWaiting === b?.isWaiting;
}
