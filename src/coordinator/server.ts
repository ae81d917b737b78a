import type { Server, Socket } from 'node:net';
import type { Finish } from '../host/protocol';
import { Channel } from '../ipc/channel';
import { publishAccess } from '../ipc/run-environment';
import { makeSocketFolder, randomHex, type SocketFolder } from '../ipc/socket-folder';
import { listen } from '../ipc/sockets';
import { messageOf } from '../model/errors';
import { lazy } from '../platform/lazy';
import { failRun } from '../report/for-runners';
import type { FailureRecord, ReportRecord } from '../report/records';
import type { LockTable } from '../run/locks/table';
import type { CoordinatorMethods } from '../worker/link';
import { Hosts } from './hosts';
import { Loans } from './loans';

const tables = lazy(() => require('../run/locks/table') as typeof import('../run/locks/table'));

/** The socket on which a coordinator answers its workers. No host starts until one of them asks for it. */
export class RunServer {
  readonly hosts: Hosts;
  /** Is told the id of each process that has answered a signal by tearing down. One in an endless loop never does. */
  onStopping: ((pid: number) => void) | undefined;
  readonly #loans: Loans;
  readonly #connections = new Set<Channel<object>>();
  readonly #indexes = new Set<number>();
  readonly #warnings = new Set<string>();
  #locks: LockTable | undefined;
  #folder: SocketFolder | undefined;
  #server: Server | undefined;

  constructor(
    private readonly show: (record: ReportRecord) => void,
    pipeOutput: boolean,
  ) {
    const secret = randomHex(16);
    const accessTo = (name: string) => ({ address: this.#folder!.addressOf(name), secret });
    const onRecord = (record: ReportRecord): void =>
      record.type === 'warning' ? this.#warn(record.text) : show(record);
    this.hosts = new Hosts({ accessTo, onRecord, pipeOutput, cwd: process.cwd() });
    this.#loans = new Loans(onRecord);
    process.on('exit', this.#closeAtExit);
    const cannotListen = (error: unknown) =>
      this.#warn(`This run has no host for session fixtures: ${messageOf(error)}`);
    try {
      this.#folder = makeSocketFolder();
      this.#server = listen(accessTo('run'), (socket) => this.#serve(socket)).on('error', cannotListen);
      if (this.#server.listening) publishAccess(accessTo('run'));
    } catch (error) {
      cannotListen(error);
    }
  }

  /** The hosts go down, but the run goes on: the next request starts a new one. */
  endRound(finish: Finish): Promise<FailureRecord[]> {
    this.#warnings.clear();
    return this.#loans.giveBack(this.hosts.finish(finish));
  }

  close(): void {
    process.off('exit', this.#closeAtExit);
    publishAccess(undefined);
    for (const connection of this.#connections) void connection.close();
    this.#server?.close();
    this.#folder?.remove();
  }

  readonly #closeAtExit = (): void => {
    const failures = this.hosts.finishBlocking();
    this.close();
    failRun(failures);
  };

  #serve(socket: Socket): void {
    let index: number | undefined;
    let client: ReturnType<LockTable['join']> | undefined;
    const locks = () => (client ??= (this.#locks ??= new (tables().LockTable)()).join());
    const connection = new Channel<object>(socket, {
      index: () => (index ??= this.#takeIndex()),
      host: (name) => this.hosts.addressOf(name),
      borrow: (keeper) => this.#loans.borrow(keeper),
      tryLock: (holds) => locks().tryLock(holds),
      lock: (request) => locks().lock(request),
      unlock: (ids) => locks().unlock(ids),
      warn: (text) => this.#warn(text),
      print: (text) => this.show({ type: 'note', text }),
      stopping: (pid) => this.onStopping?.(pid),
    } satisfies CoordinatorMethods);
    this.#connections.add(connection);
    void connection.closed.then(() => {
      this.#connections.delete(connection);
      client?.leave();
      if (index !== undefined) this.#indexes.delete(index);
    });
  }

  #takeIndex(): number {
    let index = 0;
    while (this.#indexes.has(index)) index++;
    this.#indexes.add(index);
    return index;
  }

  #warn(text: string): void {
    if (this.#warnings.has(text)) return;
    this.#warnings.add(text);
    this.show({ type: 'warning', text });
  }
}
