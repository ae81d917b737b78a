import { serialize } from 'node:v8';
import type { BorrowingProject } from '../../host/keeper-protocol';
import type { ClientMethods, HostMethods, Local, Opened, OpenRequest, WireInput } from '../../host/protocol';
import { interruptedBy } from '../../model/errors';
import type { Inputs } from '../../model/inputs';
import { entryOf } from '../../model/values';
import type { Life } from '../../report/lives';
import type { FailureRecord, FixtureRecord } from '../../report/records';
import { Kept } from './kept';
import type { BorrowerChannel, Loan } from './loan';
import { Provenance } from './provenance';
import { WarmHost, type WarmHostOptions } from './warm-host';

/** The worker that asks. */
interface Asker {
  readonly loan: Loan;
  readonly project: BorrowingProject;
  readonly channel: BorrowerChannel;
}

const NO_INPUTS = 'its set-up starts a process or a thread, and it states no @inputs';

/** The instances that a keeper holds: when each is reused, and when it is rebuilt. */
export class WarmFixtures {
  /** In order of set-up. */
  readonly #kept = new Map<number, Kept>();
  readonly #hosts = new Set<WarmHost>();
  /** Why a fixture went down, for the run that sets it up again. */
  readonly #reasons = new Map<string, string>();
  /** The fixtures whose values cannot be copied, so that they are not set up in each run just to learn that. */
  readonly #notPlain = new Map<string, { readonly why: string; readonly provenance: Provenance }>();
  readonly #goingDown = new Map<Kept, Promise<void>>();
  /** What this run has found of each fixture, before its first use. */
  readonly #checks = new Map<string, Promise<void>>();
  #workers: () => readonly BorrowerChannel[] = () => [];
  #stoppedBy: string | undefined;
  #lastId = 0;

  constructor(private readonly options: WarmHostOptions) {}

  async open(request: OpenRequest, asker: Asker): Promise<Opened | Local> {
    const { project } = asker;
    const { reference, param, receive } = request;
    const fixture = JSON.stringify([
      project.configFile,
      reference.file,
      reference.className,
      reference.key ?? reference.param?.name,
    ]);
    // A function may have made several classes of one name.
    const family = serialize([fixture, reference.place, param, request.inputs]).toString('latin1');
    this.#workers = () => asker.loan.workers;
    await this.#check(fixture, project);
    const refused = receive ? this.#notPlain.get(fixture) : undefined;
    if (refused && !refused.provenance.whyStale(project.options)) return { local: true, why: refused.why };

    const given = request.inputs.flatMap((input) => (typeof input === 'number' ? this.#withId(input) : []));
    const known = this.#all.find((kept) => kept.family === family);
    if (!known) await this.#prepareSetUp(fixture, request, project);
    const live = given.filter(({ isLive }) => isLive);
    const host = known?.host ?? live[0]?.host ?? this.#hostOf(asker);
    const isInOldHost = !known && host.loan !== asker.loan;
    if (isInOldHost) host.serve(asker.loan, project);
    // Afterwards, nobody could tell their imports from those of this set-up.
    if (!known) for (const kept of this.#keptIn(host)) await kept.noteLateInputs();
    let answer = await this.#openIn(host, request, asker, given);
    if (isInOldHost && !('local' in answer) && host.hasOutdated(fixture, provenanceOf(answer, host, project))) {
      await host.call('takeDown', answer.id);
      answer = {
        local: true,
        why: 'it needs a live value in a process that has older code. The next run will keep it',
      };
    }
    if ('local' in answer) {
      // Next time, in a host of their own, they may all fit.
      if (isInOldHost) for (const kept of live) kept.whyNotKept ??= `${request.name} needs its live value`;
      return answer;
    }

    const kept =
      this.#all.find((other) => other.host === host && other.opened.id === answer.id) ??
      this.#add(answer, { fixture, family, host, request, project, given });
    kept.opened = answer;
    if (!receive || answer.notPlain === undefined) return { ...answer, id: kept.id };
    await this.giveUp(kept.id);
    this.#notPlain.set(fixture, { why: answer.notPlain, provenance: kept.provenance });
    return { local: true, why: answer.notPlain };
  }

  /** The run is about to set up its own, which may need the same port or lock. */
  async giveUp(id: number): Promise<void> {
    const kept = this.#kept.get(id);
    if (kept && this.#usersOf(kept).length === 0) await this.#takeDown(kept);
  }

  record({ id, ...outcome }: Parameters<HostMethods['record']>[0]): void {
    const kept = this.#kept.get(id);
    void kept?.host.call('record', { ...outcome, id: kept.opened.id });
  }

  async evidence({ id, since }: Parameters<HostMethods['evidence']>[0]): ReturnType<HostMethods['evidence']> {
    const kept = this.#kept.get(id);
    return (await kept?.host.call('evidence', { id: kept.opened.id, since })) ?? {};
  }

  inputsOf(ids: readonly number[]): Promise<(Inputs | undefined)[]> {
    return Promise.all(ids.map(async (id) => this.#kept.get(id)?.inputsByNow()));
  }

  lives(): Life[] {
    return [...this.#hosts].flatMap(({ lives }) => [...lives]);
  }

  abortSetUps(cause: string): void {
    for (const host of this.#hosts) void host.call('abortSetUps', cause);
  }

  /** Before a run. A host that has died since the last is no failure of this one, which gets new instances. */
  async retireDeadHosts(): Promise<void> {
    for (const host of [...this.#hosts].filter(({ isDead }) => isDead)) {
      for (const kept of this.#keptIn(host).reverse()) await this.#takeDown(kept, kept.whyStale({}));
      this.#hosts.delete(host);
      for (const { error } of await host.finish()) this.options.onRecord({ type: 'warning', text: error.message });
    }
  }

  /** After a run: takes down what is not to be kept. Gives what has failed since the last call. */
  async settle(loan: Loan): Promise<FailureRecord[]> {
    await loan.idle();
    this.#checks.clear();
    // Asking also shows which hosts have just died.
    const failures = await Promise.all([...this.#hosts].map((host) => host.call('takeFailures', undefined)));
    for (const kept of this.#all.reverse()) {
      if (kept.whyNotKept !== undefined || kept.host.isDead) await this.#takeDown(kept, kept.whyStale({}));
      else if (kept.isUndeclared()) await this.#takeDown(kept);
    }
    return [...failures.flatMap((its) => its ?? []), ...(await this.#retireHosts())];
  }

  /** Starts no more set-ups, and aborts those in flight. */
  stop(cause: string): void {
    this.#stoppedBy = cause;
    this.abortSetUps(cause);
  }

  async close(): Promise<FailureRecord[]> {
    for (const kept of this.#all.reverse()) await this.#takeDown(kept);
    return this.#retireHosts();
  }

  abandon(): FixtureRecord[] {
    return [...this.#hosts].flatMap((host) => host.abandon());
  }

  get #all(): Kept[] {
    return [...this.#kept.values()];
  }

  #withId(id: number): Kept {
    const kept = this.#kept.get(id);
    if (!kept) throw new Error('A warm fixture that it needs has gone down in the middle of the run.');
    return kept;
  }

  #keptIn(host: WarmHost): Kept[] {
    return this.#all.filter((kept) => kept.host === host);
  }

  #usersOf(kept: Kept): Kept[] {
    return this.#all.filter(({ needs }) => needs.has(kept));
  }

  /** Once in each run, before it uses the fixture, and so while no test of it can be relying on an instance. */
  #check(fixture: string, project: BorrowingProject): Promise<void> {
    return entryOf(this.#checks, fixture, async () => {
      for (const kept of this.#all.filter((other) => other.fixture === fixture)) {
        for (const need of kept.needs) if (need.fixture !== fixture) await this.#check(need.fixture, project);
        await kept.noteLateInputs();
        const whyStale = this.#kept.has(kept.id) ? kept.whyStale(project.options) : '';
        const why = whyStale ?? (await kept.host.call('beforeReuse', { id: kept.opened.id, options: project.options }));
        if (why !== undefined) await this.#takeDown(kept, why);
      }
    });
  }

  async #prepareSetUp(fixture: string, { name, reference }: OpenRequest, project: BorrowingProject): Promise<void> {
    if (this.#stoppedBy !== undefined) throw interruptedBy(this.#stoppedBy);
    // One that has been renamed or moved may still hold the port.
    for (const kept of this.#all) {
      const isUnused = !this.#checks.has(kept.fixture);
      const isOutdated = (): boolean =>
        kept.reference.file === reference.file && kept.provenance.changedFiles().includes(reference.file);
      if (isUnused && (isOutdated() || kept.isUndeclared())) await this.#takeDown(kept, kept.whyStale(project.options));
    }
    const reason = this.#reasons.get(fixture);
    if (this.#reasons.delete(fixture)) this.options.onRecord({ type: 'note', text: `Rebuilding ${name}: ${reason}` });
  }

  #hostOf({ loan, project }: Asker): WarmHost {
    const own = [...this.#hosts].find((host) => host.loan === loan && host.project.configFile === project.configFile);
    if (own) return own;
    const onStray: ClientMethods['stray'] = (uncaught) => {
      for (const kept of this.#keptIn(host))
        if (kept.name === uncaught.fixture?.name) kept.whyNotKept ??= 'something that it started has failed';
      for (const worker of this.#workers()) worker.tell('stray', uncaught);
    };
    const host: WarmHost = new WarmHost(++this.#lastId, loan, project, { ...this.options, onStray });
    this.#hosts.add(host);
    return host;
  }

  /** Adds to `given` what the set-up asks for late. */
  async #openIn(host: WarmHost, request: OpenRequest, asker: Asker, given: Kept[]): Promise<Opened | Local> {
    const isOutOfReach = (kept: Kept): boolean => kept.isLive && kept.host !== host;
    if (given.some(isOutOfReach))
      return { local: true, why: 'it needs live values of fixtures that came up in different runs' };
    const inputIn = (input: WireInput): WireInput => {
      const kept = typeof input === 'number' ? this.#withId(input) : undefined;
      return !kept ? input : kept.host === host ? kept.opened.id : kept.asCopy;
    };
    const inputs = request.inputs.map(inputIn);
    return host.open({ ...request, inputs, receive: 'if plain' }, async (name) => {
      const late = await asker.channel.call('resolveLate', { ticket: request.ticket, name });
      const kept = typeof late?.input === 'number' ? this.#withId(late.input) : undefined;
      if (kept && isOutOfReach(kept)) return void (kept.whyNotKept ??= `${request.name} needs its live value`);
      if (kept) given.push(kept);
      return late && { input: inputIn(late.input) };
    });
  }

  #add(
    opened: Opened,
    from: {
      fixture: string;
      family: string;
      host: WarmHost;
      request: OpenRequest;
      project: BorrowingProject;
      given: readonly Kept[];
    },
  ): Kept {
    const { fixture, family, host, request, project, given } = from;
    const inputs = opened.inputs!;
    const provenance = provenanceOf(opened, host, project);
    const kept = new Kept(++this.#lastId, fixture, family, request.name, request.reference, host, opened, provenance);
    host.loaded.set(fixture, provenance);
    if (opened.error) kept.whyNotKept = '';
    else if (inputs.startedProcess && inputs.globs === undefined) kept.whyNotKept = NO_INPUTS;
    for (const need of given) {
      kept.needs.add(need);
      if (need.isLive) need.companions.set(fixture, provenance);
    }
    this.#kept.set(kept.id, kept);
    return kept;
  }

  /** What was built on it goes first, whichever host has that. */
  #takeDown(kept: Kept, why?: string): Promise<void> {
    if (!this.#kept.has(kept.id)) return Promise.resolve();
    return entryOf(this.#goingDown, kept, async () => {
      for (const user of this.#usersOf(kept).reverse())
        await this.#takeDown(user, why && `it is built on ${kept.name}, and ${why}`);
      if (why) this.#reasons.set(kept.fixture, why);
      await kept.host.call('takeDown', kept.opened.id);
      this.#kept.delete(kept.id);
      this.#goingDown.delete(kept);
    });
  }

  async #retireHosts(): Promise<FailureRecord[]> {
    const failures: FailureRecord[] = [];
    for (const host of this.#hosts) {
      const isEmpty = this.#keptIn(host).length === 0;
      failures.push(...((isEmpty ? await host.finish() : await host.call('takeFailures', undefined)) ?? []));
      if (isEmpty) this.#hosts.delete(host);
    }
    return failures;
  }
}

function provenanceOf({ inputs, optionsRead = {} }: Opened, host: WarmHost, project: BorrowingProject): Provenance {
  return new Provenance(inputs!, optionsRead, project, host.servesSince);
}
