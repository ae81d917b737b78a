import type { Channel, Methods } from '../ipc/channel';
import { coordinatorAccess, runId, type Access } from '../ipc/run-environment';
import type { LockService } from '../model/lock';
import type { GivenFlags, WorkerInfo } from '../model/settings';
import type { MaybePromise } from '../model/values';
import { lazy } from '../platform/lazy';
import { allSettled, whenSettled, within } from '../platform/promises';
// Now, before a test can mock what it holds.
import '../platform/real-net';

const sockets = lazy(() => require('../ipc/sockets') as typeof import('../ipc/sockets'));

/** How long a warning may hold up its worker. A coordinator that is blocked on this very process never answers. */
const WARNING_MS = 3000;

/** Which host a worker needs, and what that makes its settings from. */
export interface HostName {
  readonly configFile: string | undefined;
  readonly flags: GivenFlags;
  /** Node's, from a child of node:test. They include what the runner's config file, or its `run()`, has added. */
  readonly execArgv?: readonly string[];
  /** Whether the host records its fixtures' inputs, and gives them with each answer. */
  readonly recordsInputs?: boolean;
}

/** What a worker asks of its coordinator, under any runner. */
export interface CoordinatorMethods extends LockService {
  /** The lowest index that no other connection holds. */
  index(): number;
  /** The address of the host, which is started if this is the first call. */
  host(name: HostName): Promise<string>;
  /** The id under which the run borrows from this keeper, or nothing when that does not lend. */
  borrow(keeper: Access): Promise<string | undefined>;
  /** Shown once per run, however many processes send it. */
  warn(text: string): void;
  /** For what must be seen after a signal, when the runner may no longer read a worker's report. */
  print(text: string): void;
  /** Says that this process has got a signal and is tearing down, so it is worth waiting for. */
  stopping(pid: number): void;
}

let link: RunLink | undefined;
const warningsInFlight: Promise<void>[] = [];

/** This process's way to the run that it belongs to. It connects at first use. */
export function linkToRun(): RunLink {
  return (link ??= new RunLink());
}

/** Before a worker ends: a coordinator that heard of its end first would take its warnings for the next round's. */
export function warningsShown(): Promise<void> {
  return allSettled(warningsInFlight.splice(0));
}

export class RunLink {
  readonly #access = coordinatorAccess();
  #channel: Channel<CoordinatorMethods> | undefined;
  #locks: LockService | undefined;
  #worker: MaybePromise<WorkerInfo> | undefined;

  /** False in a process that runs on its own. */
  get hasCoordinator(): boolean {
    return this.#access !== undefined;
  }

  /** The index is ours until `close`, or until this process or thread ends. */
  worker(): MaybePromise<WorkerInfo> {
    const withIndex = (index: number): WorkerInfo => (this.#worker = Object.freeze({ index, runId: runId() }));
    return (this.#worker ??= this.#coordinator()?.call('index', undefined).then(withIndex) ?? withIndex(0));
  }

  async dialHost<Theirs extends Methods<Theirs>>(name: HostName, ours: object): Promise<Channel<Theirs>> {
    const address = await this.#coordinator()!.call('host', name);
    return sockets().dial({ ...this.#access!, address }, ours);
  }

  borrow(keeper: Access): Promise<string | undefined> {
    return this.#coordinator()!.call('borrow', keeper);
  }

  /** Nothing in a process that runs on its own. Whatever it holds is given back when the connection closes. */
  locks(): LockService | undefined {
    if (!this.#access) return undefined;
    return (this.#locks ??= {
      tryLock: (holds) => this.#coordinator()!.call('tryLock', holds),
      lock: (request) => this.#coordinator()!.call('lock', request),
      unlock: (ids) => this.#channel?.tell('unlock', ids),
    });
  }

  /** Does nothing in a process that runs on its own. It opens a second connection, which it can give up on. */
  warn(text: string): void {
    if (!this.#access) return;
    const channel = sockets().dial<CoordinatorMethods>(this.#access, {});
    warningsInFlight.push(whenSettled(within(WARNING_MS, [channel.call('warn', text)]), () => channel.close()));
  }

  /** Does nothing in a process that runs on its own. */
  tell<Name extends 'print' | 'stopping'>(name: Name, argument: Parameters<CoordinatorMethods[Name]>[0]): void {
    this.#coordinator()?.tell(name, argument);
  }

  /** Gives the index back. A runner needs this only where one process outlives its test files' modules. */
  close(): MaybePromise<void> {
    const channel = this.#channel;
    this.#channel = this.#worker = undefined;
    return channel?.close();
  }

  #coordinator(): Channel<CoordinatorMethods> | undefined {
    return this.#access && (this.#channel ??= sockets().dial(this.#access, {}));
  }
}
