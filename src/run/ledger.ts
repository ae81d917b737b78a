import type { Case, Prerequisite } from '../model/case';
import type { CaseResult } from '../model/events';
import { shortPath } from '../model/location';
import { entryOf } from '../model/values';
import { neverRuns, withPrerequisites } from '../plan/select';
import type { Verdict } from './execute';
import { Changes, type Task } from './task';

interface Progress {
  /** It was run for a dependent's sake, so the runner has not reported it. */
  pulledIn: boolean;
  result?: CaseResult;
  value?: unknown;
  /** For one that was skipped because of another: the case that first did not pass. */
  cause?: Case;
}

const PAST_TENSE = { failed: 'failed', skipped: 'was skipped', todo: 'is expected to fail, or still to do' };

/** How the cases that others wait for have ended. */
export class Ledger {
  readonly #entries = new Map<Case, Progress>();
  readonly #changes = new Changes();
  readonly #firstNotPassed = new Map<Prerequisite, Case | null>();

  /** A runner goes through the schedule in order, so one that has not begun by now was left out by its filter. */
  missingFor(testCase: Case): Case[] {
    const prelude = testCase.prelude.filter((other) => other.position < testCase.position && !this.#entries.has(other));
    const all = withPrerequisites(neverRuns(testCase) ? [testCase] : [testCase, ...prelude], (other) =>
      this.#entries.has(other),
    );
    return [...all].slice(1).sort((a, b) => a.position - b.position);
  }

  begin(testCase: Case, pulledIn: boolean): void {
    if (this.#entries.has(testCase)) this.#firstNotPassed.clear();
    if (testCase.awaitedFor) this.#entries.set(testCase, { pulledIn });
  }

  finish(testCase: Case, result: CaseResult, value: unknown): void {
    const entry = this.#entries.get(testCase);
    if (!entry) return;
    entry.result = result;
    if (testCase.awaitedFor === 'result') entry.value = value;
    this.#changes.announce();
  }

  /** The result of a case that a dependent has already run, for a runner that comes to it afterwards. */
  *claim(testCase: Case): Task<CaseResult | undefined> {
    const entry = this.#entries.get(testCase);
    if (!entry?.pulledIn) return undefined;
    yield* this.#changes.until(() => entry.result !== undefined);
    entry.pulledIn = false;
    return entry.result;
  }

  /** Waits for the prerequisites that are still running, and gives the verdict on a case that they keep from running. */
  *verdictOn(testCase: Case): Task<Verdict | undefined> {
    const causes = new Set<Case>();
    for (const prerequisite of testCase.prerequisites) {
      const { test, cases, mustPass } = prerequisite;
      for (const other of this.#firstNotPassed.has(prerequisite) ? [] : cases) {
        const entry = this.#entries.get(other);
        if (entry && !entry.result) yield* this.#changes.until(() => entry.result !== undefined);
      }
      if (!mustPass) continue;
      if (!cases.length)
        return { status: 'skipped', failures: [], reason: `no case of ${test.name} has the same params` };
      const notPassed = (other: Case): boolean => this.#entries.get(other)!.result!.status !== 'passed';
      const first = entryOf(this.#firstNotPassed, prerequisite, () => cases.find(notPassed) ?? null);
      if (first) for (const other of cases.filter(notPassed)) causes.add(this.#entries.get(other)!.cause ?? other);
    }
    return causes.size ? this.#blame(testCase, [...causes]) : undefined;
  }

  #blame(testCase: Case, causes: readonly Case[]): Verdict {
    const nameOf = ({ test, name, suiteName }: Case): string =>
      test.suite === testCase.test.suite ? name : `${suiteName}.${name}`;
    // Nobody else will report the failure of a prerequisite that the runner left out.
    const unreported = causes.filter(
      (cause) => this.#entries.get(cause)!.pulledIn && this.#entries.get(cause)!.result!.failures.length,
    );
    const cause = unreported[0] ?? causes[0]!;
    const own = this.#entries.get(testCase);
    if (own) own.cause = cause;
    const failures = unreported.flatMap((other) =>
      this.#entries.get(other)!.result!.failures.map((failure) => ({ prerequisite: nameOf(other), ...failure })),
    );
    if (failures.length) return { status: 'failed', failures };
    const status = this.#entries.get(cause)!.result!.status as keyof typeof PAST_TENSE;
    return { status: 'skipped', failures, reason: `depends on ${nameOf(cause)}, which ${PAST_TENSE[status]}` };
  }

  /** What the prerequisite called `name` returned. */
  valueFor(testCase: Case, name: string): unknown {
    const prerequisite = testCase.prerequisites.find(({ test, mustPass }) => mustPass && test.key === name)!;
    return this.#entries.get(prerequisite.cases[0]!)!.value;
  }
}

export function noteOnPulledIn(pulledIn: readonly Case[], dependent: Case): string {
  const names = pulledIn
    .slice(-5)
    .map(({ name, suiteName, file }) =>
      file === dependent.file ? name : `${suiteName}.${name} (from ${shortPath(file)}, again in this process)`,
    );
  const more = pulledIn.length > names.length ? `${pulledIn.length - names.length} earlier steps, ` : '';
  return `Ran its prerequisites first: ${more}${names.join(', ')}`;
}
