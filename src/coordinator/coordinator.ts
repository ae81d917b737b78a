import type { Server, Socket } from 'node:net';
import { interruptedBy, messageOf } from '../model/errors';
import type { Failure, InstanceInfo } from '../model/events';
import { entryOf } from '../model/values';
import type { Channel } from '../ipc/channel';
import type { HostProcess } from './host-process';
import type { Finish, HostEvent, SessionName, SupervisorMethods } from '../host/protocol';
import { randomHex } from '../ipc/random';
import { beginRun, publishAccess } from '../ipc/run-environment';
import { makeSocketFolder, type SocketFolder } from '../ipc/socket-folder';
import { listen } from '../ipc/sockets';

export interface SupervisorOptions {
  /** The flags that hosts load their settings with. By default, those of `TESTJIG_ARGS`. */
  readonly args?: readonly string[];
  /** Hears of the hosts' set-ups, teardowns, warnings and output. Without it, the last two go to stderr. */
  readonly onEvent?: (event: HostEvent) => void;
}

/**
 * Starts a run: the processes and threads that this process starts from now on can ask for a worker index and for
 * session fixtures. No host starts until one of them does, and nothing here keeps this process alive.
 *
 * If this process exits without `close`, it blocks until the hosts are down, prints their failures and exits with 1.
 */
export function supervise(options: SupervisorOptions = {}): Supervisor {
  return new Supervisor(options);
}

export class Supervisor {
  readonly #options: SupervisorOptions;
  readonly #cwd = process.cwd();
  readonly #secret = randomHex(16);
  readonly #connections = new Set<Channel<object>>();
  readonly #indexes = new Set<number>();
  readonly #stopping = new Set<number>();
  readonly #warnings = new Set<string>();
  /** Each config's host in this round. A watching runner has many rounds. */
  readonly #current = new Map<string | undefined, Promise<HostProcess>>();
  readonly #alive = new Set<HostProcess>();
  #roundBefore: Promise<unknown> = Promise.resolve();
  #hostCount = 0;
  #endedBy: string | undefined;
  #folder: SocketFolder | undefined;
  #server: Server | undefined;

  constructor(options: SupervisorOptions) {
    this.#options = options;
    beginRun();
    process.on('exit', this.#closeAtExit);
    const cannotListen = (error: unknown) =>
      this.#warn(`This run has no host for session fixtures: ${messageOf(error)}`);
    try {
      this.#folder = makeSocketFolder();
      const address = this.#folder.addressOf('run');
      this.#server = listen(address, this.#secret, (socket) => this.#serve(socket)).on('error', cannotListen);
      if (this.#server.listening) publishAccess({ address, secret: this.#secret });
    } catch (error) {
      cannotListen(error);
    }
  }

  /** After a signal: aborts the hosts' set-ups in flight. Wait for the test processes, then `close`. */
  interrupt(signal: string): void {
    this.#endedBy ??= signal;
    for (const host of this.#alive) host.interrupt(signal);
  }

  /** Whether this test process has answered a signal by tearing down. One in an endless loop never does. */
  isStopping(pid: number): boolean {
    return this.#stopping.has(pid);
  }

  /** The hosts go down, but the run goes on: the next request starts a new one. */
  endRound(finish: Finish): Promise<Failure[]> {
    this.#warnings.clear();
    return this.#finishHosts(finish);
  }

  /**
   * Tears the session fixtures down, after those of any test process that is still there. Gives what went wrong.
   * `failed` is what their `request.outcome` learns of the tests that never used them.
   */
  async close(failed: boolean = Boolean(process.exitCode)): Promise<Failure[]> {
    this.#endedBy ??= 'the end of the run';
    const failures = await this.#finishHosts({ failed });
    this.#release();
    return failures;
  }

  /** For a second Ctrl-C: waits for nothing, and gives what will not be torn down. */
  abandon(): InstanceInfo[] {
    const left = [...this.#alive].flatMap((host) => host.abandon());
    this.#release();
    return left;
  }

  #finishHosts(finish: Finish): Promise<Failure[]> {
    const hosts = [...this.#current.values()];
    this.#current.clear();
    const finishOne = async (host: HostProcess) => {
      const failures = await host.finish(finish);
      this.#alive.delete(host);
      return failures;
    };
    const finished = this.#roundBefore.then(() => Promise.all(hosts.map((host) => host.then(finishOne, () => []))));
    this.#roundBefore = finished;
    return finished.then((failures) => failures.flat());
  }

  readonly #closeAtExit = (): void => {
    const failures = [...this.#alive].flatMap((host) => host.finishBlocking());
    this.#release();
    if (failures.length > 0) (require('../report/print') as typeof import('../report/print')).failRun(failures);
  };

  #release(): void {
    process.off('exit', this.#closeAtExit);
    publishAccess(undefined);
    for (const connection of this.#connections) void connection.close();
    this.#server?.close();
    this.#folder?.remove();
  }

  #serve(socket: Socket): void {
    const { Channel } = require('../ipc/channel') as typeof import('../ipc/channel');
    let index: number | undefined;
    const connection = new Channel<object>(socket, {
      index: () => (index ??= this.#takeIndex()),
      host: async (session) => (await this.#hostOf(session)).ready,
      warn: (text) => this.#warn(text),
      print: (text) => this.#show({ type: 'note', text }),
      stopping: (pid) => void this.#stopping.add(pid),
    } satisfies SupervisorMethods);
    this.#connections.add(connection);
    void connection.closed.then(() => {
      this.#connections.delete(connection);
      if (index !== undefined) this.#indexes.delete(index);
    });
  }

  #takeIndex(): number {
    let index = 0;
    while (this.#indexes.has(index)) index++;
    this.#indexes.add(index);
    return index;
  }

  #hostOf(session: SessionName): Promise<HostProcess> {
    // The host before it may hold a port or a lock that this one needs.
    return entryOf(this.#current, session.configFile, () => this.#roundBefore.then(() => this.#startHost(session)));
  }

  #startHost(session: SessionName): HostProcess {
    if (this.#endedBy !== undefined) throw interruptedBy(this.#endedBy);
    const { HostProcess } = require('./host-process') as typeof import('./host-process');
    const { args, onEvent } = this.#options;
    const address = this.#folder!.addressOf(`${++this.#hostCount}`);
    const host = new HostProcess(
      { ...session, address, secret: this.#secret, args },
      {
        cwd: this.#cwd,
        lane: this.#hostCount === 1 ? 'host' : `host ${this.#hostCount}`,
        pipeOutput: onEvent !== undefined,
        onEvent: (event) => (event.type === 'warning' ? this.#warn(event.text) : this.#show(event)),
      },
    );
    this.#alive.add(host);
    return host;
  }

  #warn(text: string): void {
    if (this.#warnings.has(text)) return;
    this.#warnings.add(text);
    this.#show({ type: 'warning', text });
  }

  #show(event: HostEvent): void {
    if (this.#options.onEvent) this.#options.onEvent(event);
    else if ('text' in event) (require('../report/print') as typeof import('../report/print')).printMessage(event);
  }
}
