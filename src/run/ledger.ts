import type { Case, Prerequisite } from '../model/case';
import type { CaseResult, Failure } from '../model/events';
import { shortPath } from '../model/location';
import { neverRuns, withPrerequisites } from '../plan/select';
import type { Verdict } from './execute';
import { Changes, type Task } from './task';

interface LedgerEntry {
  /** It was run for a dependent's sake, so the runner has not reported it. */
  pulledIn: boolean;
  result?: CaseResult;
  value?: unknown;
  /** For one that was skipped because of another: the case that first did not pass. */
  cause?: Case;
}

/** The cases that keep the dependents of a prerequisite from running. */
interface Causes {
  readonly first?: Case;
  /** Those that failed and that the runner left out, so that nobody but a dependent will report them. */
  readonly unreported: Case[];
}

/** The first dependent shows all failures of a prerequisite, and each later one at most so many. */
const MOST_REPEATED = 10;
const PAST_TENSE = { failed: 'failed', skipped: 'was skipped', todo: 'is expected to fail, or still to do' };

/** How the cases that others wait for have ended. */
export class Ledger {
  readonly #entries = new Map<Case, LedgerEntry>();
  readonly #changes = new Changes();
  // Thousands of cases may share a prerequisite of thousands, so each is gone through once.
  readonly #begun = new Set<Prerequisite>();
  readonly #ended = new Map<Prerequisite, Causes>();

  /**
   * A runner goes through the schedule in order, so one that has not begun by now was left out by its filter. The
   * caller must begin them all.
   */
  missingFor(testCase: Case): Case[] {
    if (neverRuns(testCase)) return [];
    const hasBegun = (other: Case): boolean => this.#entries.has(other);
    const prelude = testCase.prelude.flatMap((prerequisite) => {
      if (this.#begun.has(prerequisite)) return [];
      const earlier = prerequisite.cases.filter(({ position }) => position < testCase.position);
      if (earlier.length === prerequisite.cases.length) this.#begun.add(prerequisite);
      return earlier.filter((other) => !hasBegun(other));
    });
    const all = withPrerequisites([testCase, ...prelude], hasBegun, this.#begun);
    return [...all].slice(1).sort((a, b) => a.position - b.position);
  }

  /** What these cases depend on that has not ended, so that one of them may yet pull it in. */
  toPullInFor(cases: readonly Case[]): Case[] {
    const hasEnded = (other: Case): boolean => this.#entries.get(other)?.result !== undefined;
    return [...withPrerequisites(cases, hasEnded)].slice(cases.length);
  }

  begin(testCase: Case, pulledIn: boolean): void {
    if (this.#entries.has(testCase)) this.#ended.clear();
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
    if (entry.result!.failures.length) this.#ended.clear();
    return entry.result;
  }

  /** Waits for the prerequisites that are still running, and gives the verdict on a case that they keep from running. */
  *verdictOn(testCase: Case): Task<Verdict | undefined> {
    const unreported = new Set<Case>();
    let first: Case | undefined;
    for (const prerequisite of testCase.prerequisites) {
      const { mustPass, unmatched } = prerequisite;
      if (mustPass && unmatched)
        return { status: 'skipped', failures: [], reason: `no case of ${unmatched.name} has the same params` };
      const causes = this.#ended.get(prerequisite) ?? (yield* this.#awaitEnd(prerequisite));
      first ??= causes.first;
      for (const cause of causes.unreported) unreported.add(cause);
      causes.unreported.splice(MOST_REPEATED);
    }
    return first && this.#blame(testCase, first, [...unreported]);
  }

  *#awaitEnd(prerequisite: Prerequisite): Task<Causes> {
    const found = new Set<Case>();
    for (const other of prerequisite.cases) {
      const entry = this.#entries.get(other);
      if (entry && !entry.result) yield* this.#changes.until(() => entry.result !== undefined);
      if (prerequisite.mustPass && entry!.result!.status !== 'passed') found.add(entry!.cause ?? other);
    }
    const unreported = [...found].filter((cause) => {
      const { pulledIn, result } = this.#entries.get(cause)!;
      return pulledIn && result!.failures.length > 0;
    });
    const causes = { first: [...found][0], unreported };
    this.#ended.set(prerequisite, causes);
    return causes;
  }

  #blame(testCase: Case, first: Case, unreported: readonly Case[]): Verdict {
    const nameOf = ({ test, name, suiteName }: Case): string =>
      test.suite === testCase.test.suite ? name : `${suiteName}.${name}`;
    const cause = unreported[0] ?? first;
    const own = this.#entries.get(testCase);
    if (own) own.cause = cause;
    const failures = unreported.flatMap((other) =>
      failuresWithEvidence(this.#entries.get(other)!.result!).map((failure) => ({
        prerequisite: nameOf(other),
        ...failure,
      })),
    );
    if (failures.length) return { status: 'failed', failures };
    const status = this.#entries.get(cause)!.result!.status as keyof typeof PAST_TENSE;
    return { status: 'skipped', failures, reason: `depends on ${nameOf(cause)}, which ${PAST_TENSE[status]}` };
  }

  /** What the prerequisite called `name` returned. */
  valueFor(testCase: Case, name: string): unknown {
    return this.#entries.get(testCase.resultsFrom!.get(name)!)!.value;
  }
}

/** A dependent may fail for several prerequisites, so the evidence of each follows its own last error. */
function failuresWithEvidence({ failures, evidence }: CaseResult): readonly Failure[] {
  return evidence ? failures.with(-1, { ...failures.at(-1)!, evidence }) : failures;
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
