/** What one `@lock` asks for. */
export interface Claim {
  readonly name: string;
  /** How many holders there may be, this one included: 1 to be alone, `Infinity` for a shared lock. */
  readonly limit: number;
}

/** What a waiting test is held up by. */
export interface Blocker {
  readonly lock: string;
  /** The id of a test, or a fixture with its file. */
  readonly holder: string;
  /** Set when that does not hold the lock yet, but has asked first. */
  readonly isWaiting?: boolean;
}

/** A claim as the table of a run knows it. */
export interface Hold extends Claim {
  /** Unique within its process. */
  readonly id: number;
  /** Holds with the same seat count as one holder: a test sits where the locked fixture that it uses does. */
  readonly seat: number;
  readonly holder: string;
}

/** One process's way to the locks of its run. The holds of one call are granted together. */
export interface LockService {
  /** Grants them now, or not at all. */
  tryLock(holds: readonly Hold[]): boolean | Promise<boolean>;
  /**
   * Joins the queue, unless they are in it. Answers with nothing once they are granted or withdrawn, and before that
   * with what they wait for, as soon as that is not the one that is `known`.
   */
  lock(request: { holds: readonly Hold[]; known?: Blocker }): Blocker | undefined | Promise<Blocker | undefined>;
  /** Gives these up, whether they are held or waited for. */
  unlock(ids: readonly number[]): void;
}
