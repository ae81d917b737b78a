import type { Case, Scenario } from '../model/case';
import { briefMessageOf } from '../model/errors';
import type { CaseResult } from '../model/events';
import { describeFailure } from '../model/failure';
import { placeInNote } from '../model/stack';
import type { Verdict } from './execute';
import type { Task } from './task';

/** Makes one attempt, and up to `retries` more while it fails. `whyStopped` gives a reason once none may start. */
export function* withRetries(
  retries: number,
  attempt: (made: number) => Task<Verdict>,
  whyStopped: () => string | undefined,
  notes: string[],
): Task<Verdict> {
  const reason = whyStopped();
  if (reason !== undefined) return { status: 'skipped', failures: [], reason };
  const first = yield* attempt(0);
  let [verdict, attempts] = [first, 1];
  const artifacts = new Set<string>();
  for (; attempts <= retries && isWorthRetrying(verdict) && whyStopped() === undefined; attempts++) {
    notes.push(...notesOnTeardown(verdict, `attempt ${attempts}`));
    for (const path of verdict.evidence?.artifacts ?? []) artifacts.add(path);
    verdict = yield* attempt(attempts);
  }
  if (attempts > 1) notes.push(noteOnRetries(verdict, attempts, first.failures[0]!.error));
  if (artifacts.size === 0) return { ...verdict, attempts };
  for (const path of verdict.evidence?.artifacts ?? []) artifacts.add(path);
  return { ...verdict, attempts, evidence: { ...verdict.evidence, artifacts: [...artifacts] } };
}

/** A wide fixture's set-up is tried once, so another attempt would only meet the same error. */
function isWorthRetrying({ status, failures }: Verdict): boolean {
  return (
    status === 'failed' &&
    !failures.some(({ phase, fixture }) => phase === 'setup' && fixture && fixture.scope !== 'function')
  );
}

/** A teardown's error is never dropped: something may have leaked, however the next attempt ends. */
function notesOnTeardown({ failures }: Verdict, attempt: string): string[] {
  return failures
    .filter(({ phase }) => phase === 'teardown')
    .map((failure) => `${describeFailure(failure)} in ${attempt}: ${briefMessageOf(failure.error)}`);
}

function noteOnRetries({ status }: Verdict, attempts: number, firstError: unknown): string {
  const first = briefMessageOf(firstError).split('\n')[0]!.replace(/:$/, '') + placeInNote(firstError);
  return status === 'failed'
    ? `Failed in ${attempts} attempts, first with: ${first}`
    : `Flaky: took ${attempts} attempts, and first failed with: ${first}`;
}

/** Mocha, Vitest and Jest have retries of their own: they ask for a failed case again, and forget how it failed. */
export class RunnersRetries {
  /** For a scenario, only its latest step. */
  readonly #failed = new WeakMap<Case | Scenario, { readonly testCase: Case; readonly result: CaseResult }>();

  record(testCase: Case, result: CaseResult): void {
    if (result.status === 'failed') this.#failed.set(testCase.scenario ?? testCase, { testCase, result });
    else this.#failed.delete(testCase.scenario ?? testCase);
  }

  /** A step that has failed stays so. Its fixtures are down, and it might pass on new ones without the earlier steps. */
  standingResultOf(testCase: Case): CaseResult | undefined {
    const result = testCase.scenario && this.#failureOf(testCase);
    return result && { ...result, notes: ['Not run again: the steps of a scenario are not retried.'] };
  }

  notesFor(testCase: Case): string[] {
    const result = this.#failureOf(testCase);
    return result ? notesOnTeardown(result, 'the attempt before') : [];
  }

  #failureOf(testCase: Case): CaseResult | undefined {
    const failed = this.#failed.get(testCase.scenario ?? testCase);
    return failed?.testCase === testCase ? failed.result : undefined;
  }
}
