import { groupsOf } from '../../model/lists';
import { shortPath } from '../../model/location';
import { width } from '../../model/scope';
import { entryOf } from '../../model/values';
import { Lives, type Life } from '../../report/lives';
import type { FixtureRecord, Lane, TestEnd } from '../../report/records';
import type { JobMessage } from '../../worker/job/job';
import { mean, type Timings } from './timings';

/** The time of one part of a file, as it adds up. */
interface Account {
  ms: number;
  readonly needs: Set<string>;
}

/** From a moment on, a lane's time goes to another account, or to none; or one of these counts goes up or down. */
interface Change {
  readonly at: number;
  readonly account?: Account | undefined;
  readonly pauses?: 1 | -1;
  /** Of the tests that have started, those that are waiting for a lock, and the others. */
  readonly waiting?: 1 | -1;
  readonly active?: 1 | -1;
}

/** A test up to the start of its body. It may be waiting for the host. */
interface Approach {
  readonly from: number;
  to?: number;
  readonly account: Account;
}

interface LaneLog {
  readonly changes: Change[];
  readonly approaches: Approach[];
  readonly approaching: Map<string, Approach>;
  /** The accounts of the visit that is under way, by the ids of its cases. */
  accounts: Map<string, Account>;
  /** The first of them, which is that of its plain tests. */
  first?: Account | undefined;
}

/**
 * Works out `--save-timings` from the messages of a run. A file is billed for the time that a process spent on it, so
 * tests that overlap count once and hooks count too, less the time that went into fixtures which outlast it.
 */
export class Stopwatch {
  readonly #files = new Map<string, Map<string, Account>>();
  readonly #lanes = new Map<Lane, LaneLog>();
  readonly #lives = new Lives();
  readonly #wide = new Set<Life>();

  note(message: JobMessage): void {
    if ('instance' in message) {
      const life = nameOf(message.fixture) && this.#lives.add(message);
      if (life) this.#wide.add(life);
    } else if (message.type === 'visit') this.#visit(message);
    else if (message.type === 'injected') this.#injected(message);
    else if (message.type === 'test-start') {
      const log = this.#lanes.get(message.lane);
      const account = log?.accounts.get(message.id);
      if (!log || !account) return;
      log.changes.push({ at: message.at, account });
      log.approaches.push({ from: message.at, account });
      log.approaching.set(message.id, log.approaches.at(-1)!);
    } else if (message.type === 'body-start' || message.type === 'test-end') {
      const log = this.#lanes.get(message.lane);
      const approach = log?.approaching.get(message.id);
      if (approach) approach.to ??= message.at;
      if (message.type === 'test-end' && (approach || message.waits)) log?.changes.push(...turnsOf(message));
    }
  }

  /** Call it once, when the run is over. A warm fixture that was up already has its cost among the lives of the `kept`. */
  timings(kept: readonly Life[] = []): Timings {
    const lives = [...this.#wide].filter(({ setUpEnd }) => setUpEnd !== undefined);
    const hosted = lives.filter(({ lane }) => !this.#lanes.has(lane));
    for (const [lane, log] of this.#lanes) {
      const own = lives.filter((life) => life.lane === lane);
      bill([...log.changes, ...own.flatMap(pausesFor), ...log.approaches.flatMap((test) => waitFor(hosted, test))]);
    }
    const accounts = [...this.#files.values()].flatMap((own) => [...own.values()]);
    const untimed = new Set<string | undefined>(accounts.flatMap(({ needs }) => [...needs]));
    for (const { fixture } of lives) untimed.delete(nameOf(fixture));
    const reused = kept.filter(({ fixture }) => untimed.has(nameOf(fixture)));
    const costs = groupsOf([...lives, ...reused], ({ fixture }) => nameOf(fixture)).map(
      (same) => [nameOf(same[0]!.fixture)!, mean(same.map(costOf))] as const,
    );
    const fixtures = new Map(costs.filter(([, ms]) => ms > 0));
    const partsOf = (own: Map<string, Account>) =>
      [...own].map(([params, { ms, needs }]) => ({
        params,
        ms: Math.round(ms),
        needs: [...needs].filter((need) => fixtures.has(need)).sort(),
      }));
    return { fixtures, files: new Map([...this.#files].map(([file, own]) => [shortPath(file), partsOf(own)])) };
  }

  #visit({ lane, at, file, parts }: Extract<JobMessage, { type: 'visit' }>): void {
    const log = entryOf(this.#lanes, lane, (): LaneLog => ({
      changes: [],
      approaches: [],
      approaching: new Map(),
      accounts: new Map(),
    }));
    const accountsOf = (path: string) => entryOf(this.#files, path, () => new Map<string, Account>());
    accountsOf(file);
    log.accounts = new Map();
    log.approaching.clear();
    const [first] = parts.map((part) => {
      const account = entryOf(accountsOf(part.file), part.params, () => ({ ms: 0, needs: new Set<string>() }));
      addNeeds(account, part.needs);
      for (const id of part.ids) log.accounts.set(id, account);
      return account;
    });
    log.first = first;
    log.changes.push({ at, account: first });
  }

  #injected({ lane, from, to, needs }: Extract<JobMessage, { type: 'injected' }>): void {
    const log = this.#lanes.get(lane);
    if (!log?.first) return;
    addNeeds(log.first, needs);
    log.approaches.push({ from, to, account: log.first });
  }
}

function addNeeds(account: Account, needs: readonly FixtureRecord[]): void {
  for (const name of needs.flatMap((need) => nameOf(need) ?? [])) account.needs.add(name);
}

/** Nothing for a built-in, or for a fixture that ends with its file. It has no line, since that would go stale. */
function nameOf({ name, scope, paramId, location }: FixtureRecord): string | undefined {
  if (!location || width(scope) <= width('module')) return undefined;
  return `${shortPath(location.file)}::${name}${paramId === undefined ? '' : `[${paramId}]`}`;
}

function costOf({ setUpStart, setUpEnd, teardownStart, teardownEnd }: Life): number {
  return setUpEnd! - setUpStart + (teardownEnd === undefined ? 0 : teardownEnd - teardownStart!);
}

function pause(from: number, to: number): Change[] {
  return [
    { at: from, pauses: 1 },
    { at: to, pauses: -1 },
  ];
}

/** A wait for a lock says nothing of the test's own length. The time goes on for as long as another test is not waiting. */
function turnsOf({ at, duration, waits = [] }: TestEnd): Change[] {
  return [
    { at: at - duration, active: 1 },
    ...waits.flatMap(({ from, to }): Change[] => [
      { at: from, active: -1, waiting: 1 },
      { at: to, active: 1, waiting: -1 },
    ]),
    { at, active: -1 },
  ];
}

function pausesFor({ setUpStart, setUpEnd, teardownStart, teardownEnd }: Life): Change[] {
  return [...pause(setUpStart, setUpEnd!), ...(teardownEnd === undefined ? [] : pause(teardownStart!, teardownEnd))];
}

/** The widest fixtures come up first, so until the host is done a test has done nothing of its own. */
function waitFor(hosted: readonly Life[], { from, to = from, account }: Approach): Change[] {
  return hosted
    .filter(({ setUpEnd, fixture }) => setUpEnd! > from && setUpEnd! <= to && account.needs.has(nameOf(fixture)!))
    .flatMap(({ setUpEnd }) => pause(from, setUpEnd!));
}

function bill(changes: Change[]): void {
  let account: Account | undefined;
  let [since, pauses, waiting, active] = [0, 0, 0, 0];
  for (const change of changes.sort((a, b) => a.at - b.at)) {
    if (account && pauses === 0 && (waiting === 0 || active > 0)) account.ms += change.at - since;
    since = change.at;
    pauses += change.pauses ?? 0;
    waiting += change.waiting ?? 0;
    active += change.active ?? 0;
    if ('account' in change) account = change.account;
  }
}
