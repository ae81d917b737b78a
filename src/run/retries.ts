import { messageOf } from '../model/errors';
import { describeFailure } from '../model/failure';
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
    notes.push(...notesOnTeardown(verdict, attempts));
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
function notesOnTeardown({ failures }: Verdict, attempt: number): string[] {
  return failures
    .filter(({ phase }) => phase === 'teardown')
    .map((failure) => `${describeFailure(failure)} in attempt ${attempt}: ${messageOf(failure.error)}`);
}

function noteOnRetries({ status }: Verdict, attempts: number, firstError: unknown): string {
  const first = messageOf(firstError).split('\n')[0];
  return status === 'failed'
    ? `Failed in ${attempts} attempts, first with: ${first}`
    : `Flaky: took ${attempts} attempts, and first failed with: ${first}`;
}
