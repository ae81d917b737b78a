import type { Case, Prerequisite } from '../model/case';
import { misuseOf } from '../model/errors';
import { paramIdentity } from '../model/identity';
import { groupsOf } from '../model/lists';
import type { Suite, Test } from '../model/suite';
import { entryOf } from '../model/values';
import { isTest, testWithKey, type Links, type LinkTarget } from './links';

type CasesByTest = ReadonlyMap<Test, readonly Case[]>;

/** Makes each case wait for the cases of its prerequisites that agree with it on the params that they share. */
export function pairCases(links: ReadonlyMap<Test, Links>, casesOf: CasesByTest): void {
  const indexes = new Map<LinkTarget, CaseIndex>();
  const agreeing = (target: LinkTarget, dependent: Case, mustPass: boolean): readonly Prerequisite[] =>
    entryOf(indexes, target, () => new CaseIndex(target, casesOf)).agreeingWith(dependent, mustPass);
  for (const [test, { after }] of links) {
    for (const testCase of casesOf.get(test)!) {
      testCase.prerequisites = [...after].flatMap(([target, mustPass]) => agreeing(target, testCase, mustPass));
      for (const name of testCase.graph?.results ?? []) {
        const tests = new Set(
          [...after].flatMap(([target, mustPass]) => (mustPass && testWithKey(target, name)) || []),
        );
        const cases = [...tests].flatMap((other) => agreeing(other, testCase, true)).flatMap((found) => found.cases);
        claimResult(testCase, name, cases);
      }
    }
  }
}

function claimResult(testCase: Case, name: string, [source, ...others]: readonly Case[]): void {
  if (!source) return;
  if (!others.length) {
    source.awaitedFor = 'result';
    (testCase.resultsFrom ??= new Map()).set(name, source);
    return;
  }
  const problem = `asks for the result of "${name}", and depends on ${others.length + 1} cases of that name.`;
  const remedy = 'Give it the same params as that test, so that each case has one partner, or do without the result.';
  testCase.fault ??= misuseOf(testCase.test, problem, remedy);
}

/** The cases that have the same `names` in common with a dependent, by their values for those. */
interface CasesWithNames {
  readonly names: readonly string[];
  readonly byValues: Map<string, Agreeing>;
}

interface Agreeing {
  readonly cases: Case[];
  readonly tests: Set<Test>;
  /** The one prerequisite that they make for `@runsAfter`, and the one for `@dependsOn`. */
  readonly made: Prerequisite[];
}

/** The cases of one test or one suite, looked up by params. */
class CaseIndex {
  readonly #suite: Suite;
  readonly #tests: readonly Test[];
  readonly #cases: readonly Case[];
  readonly #names: ReadonlySet<string>;
  /** `doubtful` are the tests that do not agree with every dependent of these names. */
  readonly #byNames = new Map<string, { parts: CasesWithNames[]; doubtful: Test[] }>();
  readonly #found = new Map<string, Prerequisite[]>();

  constructor(target: LinkTarget, casesOf: CasesByTest) {
    this.#suite = isTest(target) ? target.suite : target;
    // A suite that only `@runsAfter` names may not be part of this run.
    this.#tests = (isTest(target) ? [target] : target.tests).filter((test) => casesOf.has(test));
    this.#cases = this.#tests.flatMap((test) => casesOf.get(test)!);
    this.#names = new Set(this.#cases.flatMap(({ bindings }) => bindings.map(({ name }) => name)));
    for (const testCase of this.#cases) testCase.awaitedFor ??= 'outcome';
  }

  agreeingWith(dependent: Case, mustPass: boolean): readonly Prerequisite[] {
    const shared = dependent.bindings.flatMap(({ name }) => (this.#names.has(name) ? name : [])).sort();
    return entryOf(this.#found, `${mustPass} ${keyOf(dependent, shared)}`, () => {
      const suite = this.#suite;
      const { parts, doubtful } = entryOf(this.#byNames, JSON.stringify(shared), () => this.#split(shared));
      const groups = parts.flatMap(({ names, byValues }) => byValues.get(keyOf(dependent, names)) ?? []);
      const found = groups.map(({ cases, made }) => (made[Number(mustPass)] ??= { suite, cases, mustPass }));
      const unmatched = doubtful.find((test) => !groups.some(({ tests }) => tests.has(test)));
      return unmatched ? [...found, { suite, cases: [], mustPass, unmatched }] : found;
    });
  }

  #split(shared: readonly string[]): { parts: CasesWithNames[]; doubtful: Test[] } {
    const namesOf = (testCase: Case): string[] => shared.filter((name) => testCase.binding(name));
    const parts = groupsOf(this.#cases, (testCase) => JSON.stringify(namesOf(testCase))).map(
      (cases): CasesWithNames => {
        const names = namesOf(cases[0]!);
        const byValues: CasesWithNames['byValues'] = new Map();
        for (const testCase of cases) {
          const group = entryOf(byValues, keyOf(testCase, names), () => ({
            cases: [],
            tests: new Set<Test>(),
            made: [],
          }));
          group.cases.push(testCase);
          group.tests.add(testCase.test);
        }
        return { names, byValues };
      },
    );
    const [certain] = parts.find(({ names }) => !names.length)?.byValues.values() ?? [];
    return { parts, doubtful: this.#tests.filter((test) => !certain?.tests.has(test)) };
  }
}

function keyOf(testCase: Case, names: readonly string[]): string {
  return JSON.stringify(names.map((name) => [name, paramIdentity(testCase.binding(name)!)]));
}
