import type { Finish } from '../host/protocol';
import type { Access } from '../ipc/run-environment';
import { interruptedBy } from '../model/errors';
import { entryOf } from '../model/values';
import type { FailureRecord, FixtureRecord } from '../report/records';
import type { HostName } from '../worker/link';
import { HostProcess, type HostOptions } from './host-process';

/** The hosts of a run: one for each config, in each round of a watching runner. */
export class Hosts {
  readonly #current = new Map<string | undefined, Promise<HostProcess>>();
  readonly #alive = new Set<HostProcess>();
  #roundBefore: Promise<unknown> = Promise.resolve();
  #count = 0;
  #endedBy: string | undefined;

  constructor(private readonly options: HostOptions & { accessTo(name: string): Access }) {}

  async addressOf(name: HostName): Promise<string> {
    // The host before it may hold a port or a lock that this one needs.
    const start = (): Promise<HostProcess> => this.#roundBefore.then(() => this.#start(name));
    return (await entryOf(this.#current, name.configFile, start)).ready;
  }

  startNoMore(cause: string): void {
    this.#endedBy ??= cause;
  }

  /** Aborts the set-ups in flight. */
  interrupt(signal: string): void {
    this.startNoMore(signal);
    for (const host of this.#alive) host.interrupt(signal);
  }

  finish(finish: Finish): Promise<FailureRecord[]> {
    const hosts = [...this.#current.values()];
    this.#current.clear();
    const finishOne = (host: HostProcess) => host.finish(finish).finally(() => this.#alive.delete(host));
    const finished = this.#roundBefore.then(() => Promise.all(hosts.map((host) => host.then(finishOne, () => []))));
    this.#roundBefore = finished;
    return finished.then((failures) => failures.flat());
  }

  finishBlocking(): FailureRecord[] {
    return [...this.#alive].flatMap((host) => host.finishBlocking());
  }

  abandon(): FixtureRecord[] {
    return [...this.#alive].flatMap((host) => host.abandon());
  }

  #start(name: HostName): HostProcess {
    if (this.#endedBy !== undefined) throw interruptedBy(this.#endedBy);
    const lane = ++this.#count === 1 ? 'host' : `host ${this.#count}`;
    const host = new HostProcess({ ...name, ...this.options.accessTo(String(this.#count)), lane }, this.options);
    this.#alive.add(host);
    return host;
  }
}
