// The locks of one engine. There is no deadlock, because nothing that waits holds anything for long: a test's claims
// are granted together, and while it waits, each locked instance of the process goes down as soon as it is idle.
import { hasLocks, type Case, type Scenario } from '../../model/case';
import { UsageError } from '../../model/errors';
import { describeFixture } from '../../model/failure';
import { shortPath } from '../../model/location';
import type { Blocker, Claim, Hold, LockService } from '../../model/lock';
import type { Definition } from '../../model/suite';
import { entryOf, isThenable } from '../../model/values';
import { neverRuns } from '../../plan/select';
import { whenSettled } from '../../platform/promises';
import type { Store } from '../store';
import { awaited, Changes, type Task } from '../task';
import { LockTable } from './table';

interface Turn {
  /** The case that the runner has asked for: the one that claims, or one that has pulled that in. */
  readonly testCase: Case;
  /** The cases that it runs inside, the nearest first. */
  readonly outer: readonly Case[];
  /** For a step of a scenario: the prerequisites that may run between its steps. */
  readonly toPullIn: () => readonly Case[];
}

/** What a case holds, or a scenario for all its steps. */
interface Holding {
  readonly testCase: Case;
  /** Whose waits they are in a report. */
  readonly reported: Case;
  readonly claims: readonly Claim[];
  /** The locked class and module fixtures that it needs. */
  readonly leased: Set<Definition>;
  /** Its holds for `claims`. */
  holds: readonly Hold[];
  /**
   * It is `behind` a test of this process, `joining` instances that are up, `queued` for everything anew, or `running`.
   * A scenario may be `between` two steps.
   */
  state: 'behind' | 'joining' | 'queued' | 'running' | 'between';
  blocker?: Blocker;
}

/** Held up only until the run has answered another test, which is no wait worth telling of. */
const ANSWER: Blocker = { lock: '', holder: '' };

/** A process has an engine for each config, and one may be idle with a lock that another waits for. */
const processes = new WeakMap<LockService, { engines: Set<Locks>; changes: Changes }>();
let ownTable: LockService | undefined;
let lastId = 0;

export class Locks {
  readonly #service: LockService;
  readonly #engines: Set<Locks>;
  readonly #changes: Changes;
  readonly #holdings = new Map<Case | Scenario, Holding>();
  /** The holds of each class or module fixture, for as long as it is up or a running test needs it. */
  readonly #leases = new Map<Definition, Hold[]>();

  constructor(private readonly store: Store) {
    this.#service = store.environment.locks?.() ?? (ownTable ??= new LockTable().join());
    const shared = entryOf(processes, this.#service, () => ({ engines: new Set<Locks>(), changes: new Changes() }));
    [this.#engines, this.#changes] = [shared.engines, shared.changes];
  }

  /** Waits until the case has its locks, or `isStopped`. Call `release` even when this throws. */
  *acquire(testCase: Case, isStopped: () => boolean, { testCase: reported, outer, toPullIn }: Turn): Task {
    const key = testCase.scenario ?? testCase;
    const begun = this.#holdings.get(key);
    if (begun) return void (begun.state = 'running');
    if (!stepsOf(testCase).some(hasLocks)) return;
    // A scenario cannot take more locks once it has begun, so it claims for what it will pull in too.
    const holding = holdingOf(testCase, reported, new Set([testCase, ...toPullIn()].flatMap(stepsOf)));
    this.#holdings.set(key, holding);
    this.#engines.add(this);
    try {
      const around = this.#around(outer);
      if (around) return this.#share(holding, around);
      for (let blocker; (blocker = this.#aheadOf(holding)) && !isStopped();) {
        if (blocker !== ANSWER) this.#tell(holding, blocker);
        const known = blocker;
        yield* this.#changes.until(() => isStopped() || this.#aheadOf(holding)?.holder !== known.holder);
      }
      if (!isStopped() && !(yield* this.#joinLeases(holding))) yield* this.#queue(holding, isStopped);
    } finally {
      if (holding.blocker) this.store.emit({ type: 'wait', case: reported });
      this.#changes.announce();
    }
  }

  release(testCase: Case): void {
    const holding = this.#holdings.get(testCase.scenario ?? testCase);
    if (holding?.state === 'running' && testCase.scenario) holding.state = 'between';
    else if (holding) this.#forget(holding);
    this.settle();
  }

  /** Gives back the locks of what has gone down, and lets those that wait look again. */
  settle(): void {
    for (const [key, holding] of this.#holdings)
      if (holding.state === 'between' && this.store.lifetimes.get(key)?.ended !== false) this.#forget(holding);
    for (const definition of this.#idleLeases().filter((idle) => !this.store.liveOf(idle))) {
      this.#unlock(this.#leases.get(definition)!);
      this.#leases.delete(definition);
    }
    this.#changes.announce();
  }

  close(): void {
    this.settle();
    this.#engines.delete(this);
  }

  /** `request.get` cannot wait, since its test holds other locks already. So it gets only what that has claimed. */
  allowLate(needed: readonly Definition[], testCase: Case): void {
    const holding = this.#holdings.get(testCase.scenario ?? testCase);
    for (const definition of needed) {
      if (!definition.locks) continue;
      // A wide fixture may ask after the test that set it up has ended, and has then to make do with the leases.
      const holds = holding ? this.#holdsOf(holding) : [...this.#leases.values()].flat();
      const covered = definition.locks.map(
        (claim) => coverFor(claim, holds) ?? refuseLate(claim, definition, testCase),
      );
      if (!isLeased(definition)) continue;
      holding?.leased.add(definition);
      this.#lease(definition, covered, testCase);
    }
  }

  /**
   * The holds of what cannot end before a test does: a test that it runs inside, or a scenario whose next step has
   * pulled it in.
   */
  #around(outer: readonly Case[]): Hold[] | undefined {
    for (const other of outer) {
      for (const locks of this.#engines) {
        const holding = locks.#holdings.get(other.scenario ?? other);
        if (holding?.state === 'running') return locks.#holdsOf(holding);
      }
    }
    const scenario = [...this.#holdings.values()].find(({ state }) => state === 'between');
    return scenario && this.#holdsOf(scenario);
  }

  /** A test inside another would wait for ever for what that holds. */
  #share(inner: Holding, holds: readonly Hold[]): void {
    const cover = (claim: Claim): Hold => coverFor(claim, holds) ?? refuseInner(claim, inner.testCase);
    inner.claims.forEach(cover);
    for (const definition of inner.leased) this.#lease(definition, definition.locks!.map(cover), inner.testCase);
    inner.holds = this.#beside(holds, inner.testCase.id);
    inner.state = 'running';
  }

  #lease(definition: Definition, covered: readonly Hold[], testCase: Case): void {
    if (this.#leases.has(definition)) return;
    const holds = covered.map((hold, index) => ({ ...hold, ...definition.locks![index] }));
    this.#leases.set(definition, this.#beside(holds, holderOf(definition, testCase)));
  }

  /** More holds on seats that are held, and no stricter. The rule admits those at once, so nobody waits for the answer. */
  #beside(held: readonly Hold[], holder: string): Hold[] {
    const holds = held.map((hold) => ({ ...hold, holder, id: ++lastId }));
    const answer = this.#service.tryLock(holds);
    if (isThenable(answer)) void whenSettled(answer, ignore, ignore);
    return holds;
  }

  /** The test of this process that is getting a fixture's lock for both, or has the seat of that fixture to itself. */
  #aheadOf(holding: Holding): Blocker | undefined {
    for (const other of this.#holdings.values()) {
      const shared = [...holding.leased].filter((definition) => other.leased.has(definition));
      const names = shared.flatMap(({ locks }) => locks!.map(({ name }) => name));
      // Until its answer has come, it is not known which seats it takes.
      if (other.state === 'joining') return ANSWER;
      if (other.state === 'queued' && shared.length > 0) return other.blocker ?? ANSWER;
      const taken = other.holds.find(
        ({ name, limit }) =>
          names.includes(name) && holding.claims.some((own) => own.name === name && Math.min(own.limit, limit) === 1),
      );
      if (taken && other.state === 'running') return { lock: taken.name, holder: taken.holder };
    }
    return undefined;
  }

  /** Uses the locked instances that are up, if all else that the test claims is free. Says whether it was. */
  *#joinLeases(holding: Holding): Task<boolean> {
    const leases = [...holding.leased].flatMap((definition) => this.#leases.get(definition) ?? []);
    if (leases.length === 0) return false;
    const others = [...this.#holdings.values()].flatMap(({ holds }) => holds);
    // Tests share the claim of their fixture, but not each other's.
    const isFree = ({ name, seat }: Hold): boolean =>
      !holding.claims.some((own) => own.name === name) || !others.some((own) => own.name === name && own.seat === seat);
    const missing = [...holding.leased].filter((definition) => !this.#leases.has(definition));
    const request = this.#request(holding, missing, leases.filter(isFree));
    holding.state = 'joining';
    if (request.all.length > 0 && !(yield* awaited(this.#service.tryLock(request.all)))) return false;
    request.grant();
    return true;
  }

  /** Asks for everything anew, so that the instances of this process may go down while it waits. */
  *#queue(holding: Holding, isStopped: () => boolean): Task {
    const { all: holds, grant } = this.#request(holding, [...holding.leased], []);
    holding.state = 'queued';
    this.#changes.announce();
    let reply: { blocker?: Blocker } | { error: unknown } | undefined;
    const ask = (known?: Blocker): void => {
      const answer = this.#service.lock({ holds, known });
      const take = (value: typeof reply): void => ((reply = value), this.#changes.announce());
      reply = isThenable(answer) ? undefined : { blocker: answer };
      if (isThenable(answer))
        void whenSettled(
          answer,
          (blocker) => take({ blocker }),
          (error) => take({ error }),
        );
    };
    const idle = (): Locks | undefined =>
      isBlocked ? [...this.#engines].find((locks) => locks.#idleLeases().length > 0) : undefined;
    let isBlocked = false;
    for (ask(); ;) {
      yield* this.#changes.until(() => reply !== undefined || isStopped() || idle() !== undefined);
      if (isStopped()) return this.#unlock(holds);
      if (!reply) yield* idle()!.#takeDownIdle();
      else if ('error' in reply) throw reply.error;
      else if (!reply.blocker) return grant();
      else {
        isBlocked = true;
        this.#tell(holding, reply.blocker);
        ask(reply.blocker);
      }
    }
  }

  /** The holds for a test and for some of its fixtures. On each name they have one seat: that of `seated`, or a new one. */
  #request(holding: Holding, definitions: readonly Definition[], seated: readonly Hold[]) {
    const { testCase, claims } = holding;
    const seats = new Map(seated.map(({ name, seat }) => [name, seat]));
    const holdsFor = (own: readonly Claim[], holder: string): Hold[] =>
      own.map((claim) => ({ ...claim, holder, id: ++lastId, seat: entryOf(seats, claim.name, () => lastId) }));
    const own = holdsFor(claims, testCase.id);
    const leases = definitions.map((definition) => holdsFor(definition.locks!, holderOf(definition, testCase)));
    const grant = (): void => {
      for (const [index, definition] of definitions.entries())
        entryOf(this.#leases, definition, () => []).push(...leases[index]!);
      [holding.state, holding.holds] = ['running', own];
    };
    return { all: [...own, ...leases.flat()], grant };
  }

  #holdsOf({ holds, leased }: Holding): Hold[] {
    return [...holds, ...[...leased].flatMap((definition) => this.#leases.get(definition) ?? [])];
  }

  /** A test that has asked for everything anew has no use for them. */
  #idleLeases(): Definition[] {
    const users = [...this.#holdings.values()].filter(({ state }) => state !== 'behind' && state !== 'queued');
    return [...this.#leases.keys()].filter((definition) => !users.some(({ leased }) => leased.has(definition)));
  }

  *#takeDownIdle(): Task {
    for (let idle; (idle = this.#idleLeases().at(-1)); this.settle()) {
      const instance = this.store.liveOf(idle);
      if (instance) yield* this.store.teardown.takeDown(instance);
    }
  }

  #tell(holding: Holding, blocker: Blocker): void {
    holding.blocker = blocker;
    this.store.emit({ type: 'wait', case: holding.reported, blocker });
    this.#changes.announce();
  }

  #forget({ testCase, holds }: Holding): void {
    this.#holdings.delete(testCase.scenario ?? testCase);
    this.#unlock(holds);
  }

  #unlock(holds: readonly Hold[]): void {
    if (holds.length > 0) this.#service.unlock(holds.map(({ id }) => id));
  }
}

function ignore(): void {}

/** Its locks last for as long as its instance does. Those of any other fixture are held by each test that needs it. */
function isLeased({ scope }: Definition): boolean {
  return scope === 'class' || scope === 'module';
}

/** The cases that hold their locks together with this one. */
function stepsOf(testCase: Case): Case[] {
  return (testCase.scenario?.steps ?? [testCase]).filter((step) => !neverRuns(step));
}

function holdingOf(testCase: Case, reported: Case, covered: ReadonlySet<Case>): Holding {
  const cases = [...covered];
  const needed = new Set(cases.flatMap(({ graph }) => graph!.nodes.map(({ definition }) => definition)));
  const locked = [...needed].filter(({ locks }) => locks);
  const limits = new Map<string, number>();
  for (const { locks = [] } of [...cases.map(({ marks }) => marks), ...locked.filter((other) => !isLeased(other))])
    for (const { name, limit } of locks) limits.set(name, Math.min(limit, limits.get(name) ?? Infinity));
  const claims = [...limits].map(([name, limit]) => ({ name, limit }));
  return { testCase, reported, claims, leased: new Set(locked.filter(isLeased)), holds: [], state: 'behind' };
}

function holderOf({ name }: Definition, { file }: Case): string {
  return `the fixture "${name}" of ${shortPath(file)}`;
}

function coverFor({ name, limit }: Claim, holds: readonly Hold[]): Hold | undefined {
  return holds.find((hold) => hold.name === name && hold.limit <= limit);
}

function refuseLate({ name }: Claim, definition: Definition, { test }: Case): never {
  const problem = `request.get() needs ${describeFixture(definition)}, whose lock "${name}" ${test.title} has not claimed.`;
  const remedy = `A test gets all its locks before it starts, so ask for "${definition.name}" in a parameter, or give the test the same @lock.`;
  throw new UsageError(problem, { at: test.locate(), remedy });
}

function refuseInner({ name }: Claim, { test }: Case): never {
  throw new UsageError(`${test.title} needs the lock "${name}", inside a test that holds other locks.`, {
    at: test.locate(),
    remedy: 'A test gets all its locks before it starts, so let the outer test claim this one too.',
  });
}
