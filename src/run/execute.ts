import type { Case, FixtureNode } from '../model/case';
import { briefMessageOf, isA, misuseOf, SubtestFailure, tryTo } from '../model/errors';
import type { CaseResult } from '../model/events';
import type { Outcome } from '../model/request';
import { isShared } from '../model/scope';
import type { ExpectedFailure } from '../model/suite';
import { now } from '../platform/timers';
import { isThenable } from '../model/values';
import { argumentsOf, type Attempt } from './attempt';
import { deadlineOfBody, deadlineOfHook } from './deadline';
import type { AttemptInfo } from './environment';
import { valueOf, type Instance } from './instance';
import { evidenceModule } from './on-demand';
import { callAs } from './origin';
import { TEST_REQUEST } from './request';
import type { Store } from './store';
import { awaited, perform, type Task } from './task';
import { isGenerator } from './yielding';

export interface Verdict extends Pick<CaseResult, 'status' | 'failures' | 'reason' | 'evidence'> {
  /** What the body returned. */
  readonly value?: unknown;
  readonly attempts?: number;
}

const REQUEST_NODE: FixtureNode = { definition: TEST_REQUEST, inputs: [], needs: [] };
const PASSED: Outcome = { status: 'passed' };

export function outcomeOf({ status, failures }: Verdict): Outcome {
  if (status === 'passed') return PASSED;
  return status === 'failed' ? { status, error: failures[0]!.error } : { status: 'skipped' };
}

/** One attempt from start to end. Whatever the first part throws is one more failure, so the teardown always follows. */
export function* execute(attempt: Attempt, info: AttemptInfo, store: Store): Task<Verdict> {
  const { testCase, lifetime, runner } = attempt;
  const { dry } = store.environment;
  let value: unknown;
  let expected: string | undefined;
  store.attempts.add(attempt);
  try {
    runner.beginAttempt?.(info);
    if (!info.isRetry) store.expireArtifacts(attempt);
    const self = dry ? {} : callAs(attempt, undefined, () => lifetime.selfOf(testCase.test.suite.class));
    yield* openAll(attempt, store);
    if (!attempt.isDecided) value = yield* runBody(attempt, self, store);
  } catch (error) {
    attempt.caught(error, attempt.phase === 'body' ? 'body' : 'setup');
  }
  if (attempt.phase === 'body') store.emit({ type: 'body-end', case: testCase });
  try {
    attempt.skipReason ??= runner.skipReason?.();
    if (attempt.phase === 'body' && !dry) expected = applyExpectedFailure(attempt);
  } catch (error) {
    attempt.fail({ phase: 'body', error });
  }

  const bodyFailed = attempt.phase === 'body' && attempt.failures.length > 0;
  // The test's mocks are still in place, and may keep us from describing its values.
  const given = bodyFailed ? tryTo(() => evidenceModule().givenTo(attempt)) : undefined;
  attempt.phase = 'teardown';
  const outcome = outcomeOf(verdictOf(attempt, expected));
  lifetime.record(outcome);
  if (endsFunctionScope(testCase, outcome)) yield* store.teardown.end(lifetime);
  try {
    const steps = runner.endAttempt?.(outcomeOf(verdictOf(attempt, expected)));
    if (steps) for (const step of steps) yield* runRunnersStep(step, attempt, store);
  } catch (error) {
    attempt.fail({ phase: 'teardown', error });
  }
  attempt.phase = 'ended';
  if (testCase.scenario) lifetime.used = [...new Set([...(lifetime.used ?? []), ...store.instancesOf(attempt)])];
  const used = attempt.failures.length > 0 ? (lifetime.used ?? store.instancesOf(attempt)) : undefined;
  attempt.opened.clear();
  store.attempts.delete(attempt);
  const verdict = { ...verdictOf(attempt, expected), value };
  if (!used) return verdict;
  try {
    const evidence = yield* evidenceModule().evidenceOfAll(used, attempt.startedAt, store.environment);
    return { ...verdict, evidence: given?.length ? { given, ...evidence } : evidence };
  } catch {
    // The failure matters more than what would explain it.
    return verdict;
  }
}

/** Such as a `t.after` hook. As with clean-ups, one that fails does not keep the next from running. */
function* runRunnersStep(step: () => unknown, attempt: Attempt, store: Store): Task {
  try {
    const result = callAs(attempt, undefined, step);
    // The attempt is not the waiter, since a stray error must not cut a teardown short.
    if (isThenable(result)) yield store.waits.for(result, { abandon: undefined }, deadlineOfHook(attempt, store));
  } catch (error) {
    attempt.fail({ phase: 'teardown', error });
  }
}

/** A scenario ends with the step that keeps the rest from running, so that its teardown is reported with that step. */
function endsFunctionScope(testCase: Case, { status }: Outcome): boolean {
  const steps = testCase.scenario?.steps;
  if (!steps || steps.at(-1) === testCase) return true;
  if (status === 'passed') return false;
  const notPassed = new Set([testCase]);
  for (const step of steps.slice(steps.indexOf(testCase) + 1)) {
    if (!step.prerequisites.some(({ mustPass, cases }) => mustPass && cases.some((other) => notPassed.has(other))))
      return false;
    notPassed.add(step);
  }
  return true;
}

function* openAll(attempt: Attempt, store: Store): Task {
  const { batches, inputs } = attempt.testCase.graph!;
  const { fallbacks } = store;
  const open = (node: FixtureNode): Task<Instance | undefined> =>
    store.standInsFor(node)?.openListed(node, attempt) ?? store.open(node, attempt);
  const take = (instance: Instance | undefined): void => {
    if (instance?.state === 'failed') attempt.caught(instance.error, 'setup', instance.info);
  };
  for (const batch of batches) {
    if (attempt.isDecided) return;
    if (batch.length === 1) take(yield* open(batch[0]!));
    else for (const opening of batch.map((node) => perform(open(node)))) take(yield* awaited(opening));
    if (store.fallbacks !== fallbacks && isShared(batch[0]!.definition.scope)) return yield* openAll(attempt, store);
  }
  if (!attempt.isDecided && inputs.some(({ kind }) => kind === 'request')) yield* store.open(REQUEST_NODE, attempt);
}

function* runBody(attempt: Attempt, self: object, store: Store): Task<unknown> {
  const { testCase, lifetime } = attempt;
  attempt.phase = 'body';
  store.emit({ type: 'body-start', case: testCase });
  if (store.environment.dry) return undefined;

  const values = testCase.graph!.inputs.map((input) => {
    // The steps of a scenario share their instances, but each has a context of its own in the runner.
    const maker = testCase.scenario && input.kind === 'fixture' ? input.node.definition.maker : undefined;
    if (maker?.kind === 'builtin' && maker.builtin.name === 't') return attempt.runner.context;
    return valueOf(input.kind === 'request' ? attempt.opened.get(REQUEST_NODE) : attempt.sourceOf(input));
  });
  const deadline = deadlineOfBody(attempt, store);
  const started = deadline ? now() : 0;
  let result = callAs(attempt, lifetime.context, () =>
    Reflect.apply(testCase.test.method, self, argumentsOf(testCase.test.signature, values)),
  );
  if (isGenerator(result) && !testCase.test.suite.standalone) {
    attempt.isInexcusable = true;
    throw misuseOf(testCase.test, 'is a generator, so its body never runs.', 'Drop the *, or make it a @fixture.');
  }
  if (isThenable(result)) result = yield store.waits.for(result, attempt, deadline);
  const subtests = attempt.runner.subtests?.();
  if (subtests) yield store.waits.for(subtests, attempt, deadline);
  // No timer can fire while the body keeps the thread busy.
  if (deadline && now() - started > deadline.ms) throw deadline.expire();
  return result;
}

/** `@xfail` and `t.todo()`: gives the reason when the body failed as expected, and fails a pass that it forbids. */
function applyExpectedFailure(attempt: Attempt): string | undefined {
  const { testCase, failures, skipReason } = attempt;
  const todo = attempt.runner.todoReason?.();
  const xfail: ExpectedFailure | undefined =
    todo === undefined ? testCase.marks.xfail : { reason: todo, strict: false };
  if (!xfail || skipReason !== undefined || attempt.isInexcusable) return undefined;
  const [failure] = failures;
  if (!failure && xfail.strict) {
    const problem = `passed, but was expected to fail${xfail.reason && `: ${xfail.reason}`}.`;
    const error = misuseOf(testCase.test, problem, 'Remove its @xfail, or pass { strict: false }.');
    attempt.fail({ phase: 'body', error });
  }
  if (!failure) return todo;
  const thrown = isA(failure.error, SubtestFailure) ? failure.error.thrown : failure.error;
  if (failure.fixture || xfail.raises?.every((type) => !isA(thrown, type))) return undefined;
  failures.shift();
  return xfail.reason || `expected failure: ${briefMessageOf(failure.error).split('\n')[0]}`;
}

function verdictOf({ failures, skipReason }: Attempt, expected: string | undefined): Verdict {
  if (failures.length) return { status: 'failed', failures };
  if (skipReason !== undefined) return { status: 'skipped', failures, reason: skipReason };
  return expected === undefined ? { status: 'passed', failures } : { status: 'todo', failures, reason: expected };
}
