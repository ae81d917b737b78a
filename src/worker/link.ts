import { withRealFs } from '../platform/real-fs';
import type { WorkerInfo } from '../model/settings';
import type { MaybePromise } from '../model/values';
import type { Channel, Methods } from '../ipc/channel';
import type { SessionName, SupervisorMethods } from '../host/protocol';
import { runId, supervisorAccess } from '../ipc/run-environment';

let link: RunLink | undefined;

/** A test process's way to the run that it belongs to. It connects, and loads the code for that, at first use. */
export function linkToRun(): RunLink {
  return (link ??= new RunLink());
}

export class RunLink {
  readonly runId = runId();
  readonly #access = supervisorAccess();
  #supervisor: Channel<SupervisorMethods> | undefined;
  #worker: MaybePromise<WorkerInfo> | undefined;

  /** False in a process that runs on its own. */
  get supervised(): boolean {
    return this.#access !== undefined;
  }

  /** The index is ours until `close`, or until this process or thread ends. */
  worker(): MaybePromise<WorkerInfo> {
    const withIndex = (index: number): WorkerInfo => (this.#worker = Object.freeze({ index, runId: this.runId }));
    return (this.#worker ??= this.#connection()?.call('index', undefined).then(withIndex) ?? withIndex(0));
  }

  async dialHost<Theirs extends Methods<Theirs>>(session: SessionName, ours: object): Promise<Channel<Theirs>> {
    return this.#dial(await this.#connection()!.call('host', session), ours);
  }

  /** Does nothing in a process that runs on its own. */
  tell<Name extends 'warn' | 'print' | 'stopping'>(name: Name, argument: Parameters<SupervisorMethods[Name]>[0]): void {
    this.#connection()?.tell(name, argument);
  }

  /** Gives the index back. A runner needs this only where one process outlives its test files' modules. */
  close(): MaybePromise<void> {
    const supervisor = this.#supervisor;
    this.#supervisor = this.#worker = undefined;
    return supervisor?.close();
  }

  #connection(): Channel<SupervisorMethods> | undefined {
    return this.#access && (this.#supervisor ??= this.#dial(this.#access.address, {}));
  }

  #dial<Theirs extends Methods<Theirs>>(address: string, ours: object): Channel<Theirs> {
    const { Channel } = withRealFs(() => require('../ipc/channel') as typeof import('../ipc/channel'));
    const { dial } = withRealFs(() => require('../ipc/sockets') as typeof import('../ipc/sockets'));
    return new Channel(dial(address, this.#access!.secret), ours);
  }
}
