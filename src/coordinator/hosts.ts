import type { Finish } from '../host/protocol';
import type { Access } from '../ipc/run-environment';
import { readCache, writeCache } from '../loader/cache';
import { interruptedBy } from '../model/errors';
import { entryOf } from '../model/values';
import type { FailureRecord, FixtureRecord } from '../report/records';
import type { HostName } from '../worker/link';
import { HostProcess, type HostOptions } from './host-process';

interface Started {
  readonly host: HostProcess;
  readonly ready: Promise<string>;
}

/** The hosts of a run: one for each config, in each round of a watching runner. */
export class Hosts {
  readonly #current = new Map<string | undefined, Promise<Started>>();
  readonly #alive = new Set<HostProcess>();
  #roundBefore: Promise<unknown> = Promise.resolve();
  #spare: HostProcess | undefined;
  #count = 0;
  #endedBy: string | undefined;

  constructor(private readonly options: HostOptions & { accessTo(name: string): Access }) {}

  async addressOf(name: HostName): Promise<string> {
    // The host before it may hold a port or a lock that this one needs.
    const start = (): Promise<Started> => this.#roundBefore.then(() => this.#start(name));
    return (await entryOf(this.#current, name.configFile, start)).ready;
  }

  /** Starts a process for the first host beside the first worker, if the last run in this folder needed one. */
  startAhead(): void {
    const wasUsed = this.#count === 0 && !this.#spare && readCache(this.#lastRun, '')?.toString() === 'used';
    if (wasUsed) this.#spare = new HostProcess(undefined, this.options);
  }

  /** Ends that process, if no worker has asked for it. */
  #dismissSpare(): void {
    if (!this.#spare) return;
    this.#spare.dismiss();
    this.#spare = undefined;
    writeCache(this.#lastRun, '', 'unused');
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
    this.#dismissSpare();
    const hosts = [...this.#current.values()];
    this.#current.clear();
    const finishOne = ({ host }: Started) => host.finish(finish).finally(() => this.#alive.delete(host));
    const finished = this.#roundBefore.then(() => Promise.all(hosts.map((host) => host.then(finishOne, () => []))));
    this.#roundBefore = finished;
    return finished.then((failures) => failures.flat());
  }

  finishBlocking(): FailureRecord[] {
    this.#dismissSpare();
    return [...this.#alive].flatMap((host) => host.finishBlocking());
  }

  abandon(): FixtureRecord[] {
    return [...this.#alive].flatMap((host) => host.abandon());
  }

  get #lastRun(): string {
    return `host of the last run in ${this.options.cwd}`;
  }

  #start(name: HostName): Started {
    if (this.#endedBy !== undefined) throw interruptedBy(this.#endedBy);
    const lane = ++this.#count === 1 ? 'host' : `host ${this.#count}`;
    const host = this.#spare ?? new HostProcess(name.execArgv, this.options);
    if (this.#spare) this.#spare = undefined;
    else writeCache(this.#lastRun, '', 'used');
    this.#alive.add(host);
    return { host, ready: host.start({ ...name, ...this.options.accessTo(String(this.#count)), lane }) };
  }
}
