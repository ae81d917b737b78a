import type { BorrowingProject } from '../../host/keeper-protocol';
import type { ClientMethods, WarmHostMethods, Local, Opened, OpenRequest } from '../../host/protocol';
import { Disconnected, type Channel } from '../../ipc/channel';
import type { Access } from '../../ipc/run-environment';
import { dial } from '../../ipc/sockets';
import { Lives, type Life } from '../../report/lives';
import type { FailureRecord, FixtureRecord, ReportRecord } from '../../report/records';
import { HostProcess } from '../host-process';
import type { Provenance } from './provenance';
import type { Loan } from './loan';

/** They tie a process to the run that started it, which a warm host outlives. */
const OF_ONE_RUN = /^(TESTJIG_(COORDINATOR|ARGS)|NODE_TEST_\w+|NODE_V8_COVERAGE|WATCH_REPORT_DEPENDENCIES)$/;

export interface WarmHostOptions {
  accessTo(name: string): Access;
  onRecord(record: ReportRecord): void;
}

type ResolveLate = (name: string) => ReturnType<ClientMethods['resolveLate']>;

/**
 * A host of a keeper. No module can be loaded twice, so each run that sets something up gets a new one, which lives for
 * as long as any of its instances does.
 */
export class WarmHost {
  /** When it began to serve the latest run that has set something up in it. */
  servesSince = Date.now();
  /** Of each fixture that it has ever set up. Their modules stay loaded. */
  readonly loaded = new Map<string, Provenance>();
  /** Of the instances that are up. */
  readonly lives = new Set<Life>();
  readonly channel: Promise<Channel<WarmHostMethods>>;
  /** Set when its process is gone. */
  isDead = false;
  readonly #process: HostProcess;
  readonly #lateResolvers = new Map<number, ResolveLate>();
  #lastTicket = 0;

  constructor(
    number: number,
    readonly loan: Loan,
    readonly project: BorrowingProject,
    { accessTo, onRecord, onStray }: WarmHostOptions & { onStray: ClientMethods['stray'] },
  ) {
    const { configFile, flags, execArgv = loan.borrower.execArgv } = project;
    const access = accessTo(String(number));
    // All of a keeper's hosts share one lane, in which each instance needs an id of its own.
    const renumbered = (record: ReportRecord): ReportRecord =>
      'instance' in record ? { ...record, instance: number * 2 ** 32 + record.instance } : record;
    const lives = new Lives();
    this.#process = new HostProcess(execArgv, {
      cwd: loan.borrower.cwd,
      env: envOf(loan),
      execPath: loan.borrower.execPath,
      pipeOutput: true,
      onRecord: (record) => {
        const life = 'instance' in record ? lives.add(record) : undefined;
        if (life && record.type === 'setup-end') this.lives.add(life);
        if (life && record.type === 'teardown-end') this.lives.delete(life);
        onRecord(renumbered(record));
      },
    });
    const start = { ...access, configFile, flags, lane: 'keeper', recordsInputs: true, isWarm: true };
    this.channel = this.#process.start(start).then(() => {
      const channel = dial<WarmHostMethods>(access, {
        resolveLate: ({ ticket, name }) => this.#lateResolvers.get(ticket)!(name),
        end() {},
        stray: onStray,
      } satisfies ClientMethods);
      channel.tell('join', process.pid);
      void channel.closed.then(() => (this.isDead = true));
      return channel;
    });
    this.channel.catch(() => (this.isDead = true));
  }

  /** Before a set-up for a later run. */
  serve(loan: Loan, { options }: BorrowingProject): void {
    this.servesSince = Date.now();
    void this.call('serveRun', { env: envOf(loan), options });
  }

  /** Whether a new set-up may have got what this process loaded or read before that was edited. */
  hasOutdated(fixture: string, provenance: Provenance): boolean {
    return [...this.loaded].some(([other, earlier]) => provenance.mayRestOn(earlier, other === fixture));
  }

  async open(request: Omit<OpenRequest, 'ticket'>, resolveLate: ResolveLate): Promise<Opened | Local> {
    const channel = await this.channel;
    const ticket = ++this.#lastTicket;
    this.#lateResolvers.set(ticket, resolveLate);
    return channel.call('open', { ...request, ticket }).finally(() => this.#lateResolvers.delete(ticket));
  }

  /** Does nothing when the process is gone. Its death is among the failures of `finish`. */
  async call<Name extends keyof WarmHostMethods>(
    name: Name,
    argument: Parameters<WarmHostMethods[Name]>[0],
  ): Promise<Awaited<ReturnType<WarmHostMethods[Name]>> | undefined> {
    return this.channel
      .then((channel) => channel.call(name, argument))
      .catch((error: unknown) => void (this.isDead ||= error instanceof Disconnected));
  }

  async finish(): Promise<FailureRecord[]> {
    const channel = await this.channel.catch(() => undefined);
    channel?.tell('leave', undefined);
    await channel?.close();
    return this.#process.finish({});
  }

  abandon(): FixtureRecord[] {
    return this.#process.abandon();
  }
}

function envOf({ borrower }: Loan): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(borrower.env).filter(([name]) => !OF_ONE_RUN.test(name)));
}
