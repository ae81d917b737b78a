import { linkSync, rmSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { dirname } from 'node:path';
import { isAlive, type BorrowingProject, type KeeperMethods } from '../../host/keeper-protocol';
import { keeperRecordIn, readKeeperRecord } from '../../host/keeper-record';
import { Channel } from '../../ipc/channel';
import { channelToParent } from '../../ipc/child';
import type { Access } from '../../ipc/run-environment';
import { makeSocketFolder, randomHex } from '../../ipc/socket-folder';
import { listen } from '../../ipc/sockets';
import { OWN_VERSION } from '../../loader/cache';
import { messageOf, UsageError } from '../../model/errors';
import { makeOwnFolder } from '../../platform/files';
import { failRun, printMessage } from '../../report/for-runners';
import type { FailureRecord, FixtureRecord } from '../../report/records';
import { Loan, type BorrowerChannel } from './loan';
import { WarmFixtures } from './warm-fixtures';

/** What the command in the foreground asks of its keeper. */
export interface KeeperControl {
  /** False when the project has a keeper already. This one then exits. */
  start(root: string): Promise<boolean>;
  /** Tears everything down, answers and exits. */
  finish(): Promise<FailureRecord[]>;
  abandon(): FixtureRecord[];
}

/** The keeper's process. It runs none of the user's code: hosts do, and it lends what they hold to one run at a time. */
export class KeeperServer {
  /** Resolves when the process is to end. */
  readonly done: Promise<void>;
  readonly #folder = makeSocketFolder();
  readonly #secret = randomHex(16);
  readonly #fixtures = new WarmFixtures({
    accessTo: (name) => this.#accessTo(name),
    onRecord: (record) => (this.#loan?.report(record) ?? false) || ('text' in record && printMessage(record)),
  });
  #record: string | undefined;
  #loan: Loan | undefined;
  /** Settles when the latest loan has been cleared up. */
  #returned: Promise<unknown> = Promise.resolve();
  #finished: Promise<FailureRecord[]> | undefined;
  #announceDone!: () => void;

  constructor() {
    this.done = new Promise((resolve) => (this.#announceDone = resolve));
    const command = channelToParent({
      start: (root) => this.#start(root).finally(() => this.#record ?? this.#end()),
      finish: () => this.#finish('the end of the keeper'),
      abandon: () => (this.#end(), this.#fixtures.abandon()),
    } satisfies KeeperControl);
    command.keepAlive();
    void command.closed.then(() => this.stop('the end of the keeper'));
  }

  /** Tears down without having been asked to. */
  stop(cause: string): void {
    if (!this.#finished) void this.#finish(cause).then(failRun);
  }

  #accessTo(name: string): Access {
    return { address: this.#folder.addressOf(name), secret: this.#secret };
  }

  async #start(root: string): Promise<boolean> {
    const [record, access] = [keeperRecordIn(root), this.#accessTo('keeper')];
    const draft = `${record}.${process.pid}`;
    try {
      await new Promise((resolve, reject) =>
        listen(access, (socket) => this.#serve(socket))
          .on('listening', resolve)
          .on('error', reject),
      );
      makeOwnFolder(dirname(record));
      writeFileSync(draft, JSON.stringify(access), { mode: 0o600 });
      // Of two keepers that start at once, only one can make the link.
      while (!tryToLink(draft, record)) {
        const other = readKeeperRecord(record);
        if (other && (await isAlive(other))) return false;
        if (readKeeperRecord(record)?.secret === other?.secret) rmSync(record, { force: true });
      }
      this.#record = record;
      return true;
    } catch (error) {
      throw new UsageError(`Warm fixtures cannot be kept: ${messageOf(error)}`, {
        remedy: `A keeper has to write to ${dirname(record)} and to the temporary directory.`,
      });
    } finally {
      rmSync(draft, { force: true, recursive: false });
    }
  }

  #serve(socket: Socket): void {
    let loan: Loan | undefined;
    let project: BorrowingProject | undefined;
    const leave = async (): Promise<FailureRecord[]> => {
      if (!loan?.remove(channel)) return [];
      const failures = this.#fixtures.settle(loan).finally(() => (this.#loan = undefined));
      this.#returned = failures;
      return failures;
    };
    const channel: BorrowerChannel = new Channel(socket, {
      borrow: async (borrower) => {
        if (releaseOf(borrower.version) !== releaseOf(OWN_VERSION)) {
          channel.tell('report', { type: 'warning', text: otherRelease(borrower.version) });
          return false;
        }
        await this.#returned;
        // What a keeper is tearing down may hold a port that the run would need.
        if (this.#finished) return this.#finished.then(() => false);
        this.#loan ??= new Loan(borrower);
        if (this.#loan.borrower.loanId !== borrower.loanId) return false;
        [loan, project] = [this.#loan, borrower.project];
        loan.add(channel, project !== undefined);
        await loan.prepare(() => this.#fixtures.retireDeadHosts());
        if (socket.destroyed) void leave().then(failRun);
        return true;
      },
      join() {},
      open: (request) => loan!.track(this.#fixtures.open(request, { loan: loan!, project: project!, channel })),
      record: (outcome) => this.#fixtures.record(outcome),
      evidence: (request) => this.#fixtures.evidence(request),
      inputsOf: (ids) => this.#fixtures.inputsOf(ids),
      lives: () => this.#fixtures.lives(),
      giveUp: (id) => loan!.track(this.#fixtures.giveUp(id)),
      abortSetUps: (cause) => this.#fixtures.abortSetUps(cause),
      leave,
    } satisfies KeeperMethods);
    void channel.closed.then(leave).then(failRun);
  }

  #finish(cause: string): Promise<FailureRecord[]> {
    return (this.#finished ??= (async () => {
      this.#fixtures.stop(cause);
      await this.#loan?.recall(cause);
      await this.#returned;
      return this.#fixtures.close();
    })().finally(() => this.#end()));
  }

  #end(): void {
    if (this.#record && readKeeperRecord(this.#record)?.secret === this.#secret) rmSync(this.#record, { force: true });
    this.#folder.remove();
    // The answer is written first.
    setImmediate(this.#announceDone);
  }
}

/** Without the time of the files, which every install moves. */
const releaseOf = (version: string): string => version.split(' ')[0]!;

function otherRelease(version: string): string {
  return (
    `This run keeps no fixture warm: it has testjig ${releaseOf(version)}, and the keeper has ${releaseOf(OWN_VERSION)}.\n` +
    'End the testjig --watch or --keep that is running, and start it again.'
  );
}

function tryToLink(draft: string, record: string): boolean {
  try {
    linkSync(draft, record);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
