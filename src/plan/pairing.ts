import { type Case, type Prerequisite } from '../model/case';
import { UsageError } from '../model/errors';
import { paramIdentity } from '../model/identity';
import type { Test } from '../model/suite';
import { entryOf } from '../model/values';
import type { Links } from './links';

/** Makes each case wait for the cases of its prerequisites that agree with it on the params that they share. */
export function pairCases(links: ReadonlyMap<Test, Links>, casesOf: ReadonlyMap<Test, readonly Case[]>): void {
  const indexes = new Map<Test, Index>();
  for (const [test, { after }] of links) {
    // A suite that only `@runsAfter` names may not be part of this run.
    const known = [...after].filter(([other]) => casesOf.has(other));
    for (const testCase of casesOf.get(test)!) {
      testCase.prerequisites = known.map(([other, mustPass]) =>
        entryOf(indexes, other, () => new Index(other, casesOf.get(other)!)).agreeingWith(testCase, mustPass),
      );
      for (const name of testCase.graph?.results ?? []) claimResult(testCase, name);
    }
  }
}

function claimResult(testCase: Case, name: string): void {
  const cases = testCase.prerequisites.flatMap((group) =>
    group.mustPass && group.test.key === name ? group.cases : [],
  );
  if (cases.length === 1) cases[0]!.awaitedFor = 'result';
  if (cases.length < 2) return;
  const { title, locate } = testCase.test;
  testCase.fault ??= new UsageError(
    `${title} asks for the result of "${name}", and depends on ${cases.length} cases of that name.`,
    {
      at: locate(),
      remedy: 'Give it the same params as that test, so that each case has one partner, or do without the result.',
    },
  );
}

/** The cases of one test, looked up by params. Cases that wait for the same ones share one `Prerequisite`. */
class Index {
  readonly #names: readonly string[];
  /** Whether a `ref()` has given some cases params that others lack. */
  readonly #uneven: boolean;
  readonly #byNames = new Map<string, Map<string, Case[]>>();
  readonly #found = new Map<string, Prerequisite>();

  constructor(
    private readonly test: Test,
    private readonly cases: readonly Case[],
  ) {
    this.#names = [...new Set(cases.flatMap(({ bindings }) => bindings.map(({ name }) => name)))];
    this.#uneven = cases.some(({ bindings }) => bindings.length !== this.#names.length);
    for (const testCase of cases) testCase.awaitedFor ??= 'outcome';
  }

  agreeingWith(dependent: Case, mustPass: boolean): Prerequisite {
    const names = this.#names.filter((name) => dependent.binding(name));
    const key = keyOf(dependent, names);
    return entryOf(this.#found, `${mustPass} ${key}`, () => {
      const cases = this.#uneven
        ? this.cases.filter((testCase) => agree(testCase, dependent))
        : this.#grouped(names).get(key);
      return { test: this.test, mustPass, cases: cases ?? [] };
    });
  }

  #grouped(names: readonly string[]): Map<string, Case[]> {
    return entryOf(this.#byNames, JSON.stringify(names), () => {
      const groups = new Map<string, Case[]>();
      for (const testCase of this.cases) entryOf(groups, keyOf(testCase, names), () => []).push(testCase);
      return groups;
    });
  }
}

function keyOf(testCase: Case, names: readonly string[]): string {
  return JSON.stringify(names.map((name) => [name, paramIdentity(testCase.binding(name)!)]));
}

function agree(a: Case, b: Case): boolean {
  return a.bindings.every(({ name }) => !b.binding(name) || keyOf(a, [name]) === keyOf(b, [name]));
}
