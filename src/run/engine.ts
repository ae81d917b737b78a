import { hasLocks, type Case } from '../model/case';
import { reportable } from '../model/errors';
import type { CaseResult, InstanceInfo } from '../model/events';
import { SCOPES, width, type Scope } from '../model/scope';
import { isThenable, type MaybePromise } from '../model/values';
import { neverRuns } from '../plan/select';
import { Admission } from './admission';
import { Attempt } from './attempt';
import type { Environment, OwnAttemptInfo, RunnerTest } from './environment';
import { execute, outcomeOf, type Verdict } from './execute';
import { Ledger, noteOnPulledIn } from './ledger';
import { blameStray, currentOrigin } from './origin';
import { RunnersRetries, withRetries } from './retries';
import { Store, scopeKey } from './store';
import { perform, type Task } from './task';

const WIDE_SCOPES = SCOPES.slice(1);
const NONE: readonly Case[] = [];

/** One call from a runner: a case, and the prerequisites that it pulls in. */
interface Turn {
  readonly testCase: Case;
  readonly runner: RunnerTest;
  /** The cases that it runs inside, as that of `inject()` may, from the one whose code has started it outwards. */
  readonly outer: readonly Case[];
  attempt?: Attempt;
  isWaitingForLocks?: boolean;
  /** Why no more of it is to run. */
  stopped?: string;
}

/** Runs cases in the order in which a runner asks for them. It makes no promise until the user's code returns one. */
export class Engine {
  readonly #store: Store;
  readonly #ledger = new Ledger();
  readonly #admission = new Admission();
  readonly #turns = new Set<Turn>();
  /** Made at the first failure. */
  #runnersRetries: RunnersRetries | undefined;
  #stopped: string | undefined;

  constructor(readonly environment: Environment) {
    this.#store = new Store(environment);
  }

  /** Never throws: whatever goes wrong is in the result. `onValue` is given what the body returned. */
  runCase(testCase: Case, runner: RunnerTest = {}, onValue?: (value: unknown) => void): MaybePromise<CaseResult> {
    const turn: Turn = { testCase, runner, outer: testCase.test.suite.standalone ? casesAround(testCase) : NONE };
    const result = perform(this.#take(turn, onValue));
    const signal = isThenable(result) ? runner.signal : undefined;
    signal?.addEventListener('abort', () => this.#giveUp(turn, signal.reason), { once: true });
    return result;
  }

  /** Ends the class and module scopes that `next` does not share, without waiting for it to start. */
  leaveFor(next?: Case): MaybePromise<void> {
    return perform(this.#leaveFor(next ? [next] : []));
  }

  /** Waits for the cases that are running, and ends every scope. Then throws if a failure could not be reported. */
  close(): MaybePromise<void> {
    return perform(this.#close());
  }

  /** Fails the cases that are running, skips the rest, and aborts every `request.signal`. Call `close` next. */
  interrupt(reason: Error): void {
    this.#stopped ??= reason.message;
    for (const attempt of this.#store.attempts) attempt.stop(reason);
    for (const instance of this.#store.live) instance.abort(reason);
    this.#store.interruptHost(reason);
    this.#store.locks?.settle();
  }

  /** Skips the cases that are waiting for their turn or for a lock, and lets those that have begun go on. */
  stopWaiting(reason: string): void {
    for (const turn of this.#turns) if (!turn.attempt || turn.isWaitingForLocks) turn.stopped ??= reason;
    this.#store.locks?.settle();
  }

  /** Blames an uncaught error on whoever started the code that is running, so call it where the error was thrown. */
  failRunning(error: unknown): void {
    blameStray(error, [...this.#store.attempts], this.#store);
  }

  /** For an uncaught error in the host: the tests that are running may be waiting for what threw it. */
  failRunningFor(error: unknown, fixture: InstanceInfo | undefined): void {
    for (const attempt of this.#store.attempts) attempt.cutShort(error, fixture);
  }

  /** Fails every body, set-up and clean-up that is being awaited, and says whether there was one. */
  abandonWaits(error: unknown): boolean {
    return this.#store.waits.abandonAll(error);
  }

  /** Whether some of the user's code was left running, and so may keep the process alive. */
  get hasAbandoned(): boolean {
    return this.#store.waits.hasAbandoned;
  }

  /** While this stays the same, no body, set-up or clean-up has begun to wait. */
  get waitsBegun(): number {
    return this.#store.waits.begun;
  }

  get isRunning(): boolean {
    return this.#turns.size > 0;
  }

  /** What has not gone down yet, in order of set-up. */
  liveInstances(): InstanceInfo[] {
    return [...this.#store.live].flatMap(({ info, hosted }) => (hosted ? [] : info));
  }

  *#take(turn: Turn, onValue?: (value: unknown) => void): Task<CaseResult> {
    const { testCase } = turn;
    this.#turns.add(turn);
    const shared = testCase.scenario && this.#store.lifetimes.get(testCase.scenario)?.instances;
    const inherited = shared && [...shared.values()].flatMap(({ state, info }) => (state === 'up' ? info : []));
    this.#store.emit({ type: 'case-start', case: testCase, inherited });
    let result = testCase.awaitedFor && (yield* this.#ledger.claim(testCase));
    result ??= this.#runnersRetries?.standingResultOf(testCase);
    if (!result) {
      const missing = testCase.prerequisites.length || testCase.prelude.length ? this.#ledger.missingFor(testCase) : [];
      for (const other of missing) this.#ledger.begin(other, true);
      this.#ledger.begin(testCase, false);
      const notes = this.#runnersRetries?.notesFor(testCase) ?? [];
      if (missing.length) notes.push(noteOnPulledIn(missing, testCase));
      for (const other of missing) notes.push(...(yield* this.#run(other, turn, [])).notes);
      result = yield* this.#run(testCase, turn, notes, onValue);
    }
    this.#turns.delete(turn);
    if (result.status === 'failed') this.#runnersRetries ??= new RunnersRetries();
    this.#runnersRetries?.record(testCase, result);
    const held = result.status === 'failed' ? this.#store.wideInstances : undefined;
    const hosted = held?.flatMap((instance) => (instance.hosted && instance.state === 'up' ? instance.info : []));
    this.#store.emit({ type: 'case-end', case: testCase, result, hosted });
    // A runner that has given up no longer listens.
    const unheard = turn.stopped === undefined ? [] : result.failures.filter(({ phase }) => phase === 'teardown');
    for (const failure of unheard) this.#store.emit({ type: 'failure', failure });
    return result;
  }

  *#run(testCase: Case, turn: Turn, notes: string[], onValue?: (value: unknown) => void): Task<CaseResult> {
    let verdict: Verdict | undefined;
    try {
      if (neverRuns(testCase)) verdict = verdictOfMarks(testCase);
      else if (testCase.prerequisites.length) verdict = yield* this.#ledger.verdictOn(testCase);
      verdict ??= yield* this.#makeAttempts(testCase, turn, notes);
    } catch (error) {
      // A fault of our own, as when a test has broken a built-in class. Those that wait for the case still go on.
      verdict = { status: 'failed', failures: [{ phase: 'setup', error }] };
    }
    const { status, reason, attempts = 0, value, evidence } = verdict;
    const failures = verdict.failures.map((failure) => ({ ...failure, error: reportable(failure.error) }));
    const result = { status, failures, reason, notes, attempts, ...(evidence && { evidence }) };
    this.#ledger.finish(testCase, result, value);
    onValue?.(value);
    return result;
  }

  *#makeAttempts(testCase: Case, turn: Turn, notes: string[]): Task<Verdict> {
    const { scenario, marks } = testCase;
    const retries = scenario ? 0 : (marks.retries ?? this.environment.settings.retries);
    const { name, suiteName, file } = testCase;
    const pulledIn =
      testCase === turn.testCase ? undefined : { name, suiteName, ...(file !== turn.testCase.file && { file }) };
    const resultOf = (name: string): unknown => this.#ledger.valueFor(testCase, name);
    const attempt = (made: number): Task<Verdict> => {
      const mayFail = made < retries || marks.xfail !== undefined;
      const info: OwnAttemptInfo = { prerequisite: pulledIn?.name, pulledIn, isRetry: made > 0, mayFail };
      const lifetime = this.#store.lifetimeOf(testCase, 'function');
      turn.attempt = new Attempt(testCase, turn.runner, lifetime, resultOf, notes, made + 1);
      return execute(turn.attempt, info, this.#store);
    };
    try {
      yield* this.#admission.enter(testCase, () => this.#leaveFor([turn.testCase]));
      const whyStopped = (): string | undefined => this.#stopped ?? turn.stopped;
      if (this.#mayClaimLocks(testCase)) {
        const toPullIn = (): Case[] => this.#ledger.toPullInFor(scenario?.steps ?? []);
        turn.isWaitingForLocks = true;
        yield* this.#store.openLocks().acquire(testCase, () => whyStopped() !== undefined, { ...turn, toPullIn });
        turn.isWaitingForLocks = false;
      }
      const verdict = yield* withRetries(retries, attempt, whyStopped, notes);
      if (scenario && this.#store.lifetimes.get(scenario)?.ended) this.#store.lifetimes.delete(scenario);
      for (const scope of WIDE_SCOPES) this.#store.lifetimeOf(testCase, scope).record(outcomeOf(verdict));
      return verdict;
    } finally {
      this.#store.locks?.release(testCase);
      this.#admission.leave(testCase);
    }
  }

  /** A scenario claims for all its steps when the first of them runs. */
  #mayClaimLocks(testCase: Case): boolean {
    const { scenario } = testCase;
    if (this.environment.dry) return false;
    if (!scenario) return hasLocks(testCase);
    return this.#store.locks !== undefined || (!this.#store.lifetimes.has(scenario) && scenario.steps.some(hasLocks));
  }

  *#leaveFor(next: readonly Case[]): Task {
    const shares = (testCase: Case, key: unknown, scope: Scope): boolean => scopeKey(testCase, scope) === key;
    const cases = [...next, ...this.#admission.running];
    yield* this.#store.teardown.endScopes(
      (key, scope) => width(scope) > width('module') || cases.some((testCase) => shares(testCase, key, scope)),
    );
    this.#store.locks?.settle();
  }

  *#close(): Task {
    yield* this.#admission.idle();
    yield* this.#store.teardown.awaitLate();
    // Those of a scenario that was cut short, or of an attempt that a fault of our own has ended.
    for (const instance of [...this.#store.live].reverse())
      if (instance.definition.scope === 'function') yield* this.#store.teardown.takeDown(instance);
    yield* this.#store.teardown.endScopes(() => false);
    this.#store.locks?.close();
    yield* this.#store.closeHost();
    if (this.#store.unreported) throw this.#store.unreported;
  }

  #giveUp(turn: Turn, reason: unknown): void {
    if (!this.#turns.has(turn)) return;
    turn.stopped = 'the runner gave up on it';
    this.#store.locks?.settle();
    const { attempt } = turn;
    if (!attempt || attempt.phase === 'ended') return;
    attempt.stop(reason);
    for (const instance of attempt.lifetime.instances.values())
      if (instance.state === 'starting') instance.abandon?.(reason);
  }
}

/** Across engines, since a test may open a session of its own. */
const outerCases = new WeakMap<Case, readonly Case[]>();

function casesAround(testCase: Case): readonly Case[] {
  const origin = currentOrigin();
  const parent = origin instanceof Attempt ? origin.testCase : origin?.requester.testCase;
  const outer = parent ? [parent, ...(outerCases.get(parent) ?? NONE)] : NONE;
  outerCases.set(testCase, outer);
  return outer;
}

function verdictOfMarks({ marks, fault }: Case): Verdict {
  if (marks.skip !== undefined) return { status: 'skipped', failures: [], reason: marks.skip };
  if (marks.todo !== undefined) return { status: 'todo', failures: [], reason: marks.todo };
  return { status: 'failed', failures: [{ phase: 'plan', error: fault }] };
}
