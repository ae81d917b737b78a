import type { Collector } from '../collect/collector';
import type { Builtin } from '../model/builtin';
import type { Case, Graph } from '../model/case';
import type { Suite, Test } from '../model/suite';
import { entryOf, type Class } from '../model/values';
import { keepDependencies } from './chains';
import { casesOf, type Expansion } from './expand';
import { generateTables } from './generate';
import { linkTests } from './links';
import { pairCases } from './pairing';
import { regroup } from './regroup';
import { groupsOf } from '../model/lists';
import { assignScenarios, sharedTables } from './scenarios';
import { selectCases, withPrerequisites } from './select';
import { shuffle } from './shuffle';
import { Filters } from './where';

/** A runner's own say in what runs, and when. */
export interface Selection {
  /** Narrows the cases that `-k`, `-m` and `@only` have left. Their prerequisites are added afterwards. */
  readonly select?: (cases: readonly Case[]) => readonly Case[];
  /** These run before the others, as far as their prerequisites allow. */
  readonly first?: (testCase: Case) => boolean;
}

export interface Schedule {
  readonly suites: readonly Suite[];
  /** What is to be reported, in order. A prerequisite from another suite is not here: it runs when it is needed. */
  readonly cases: readonly Case[];
  /** How many cases the suites have, selected or not. */
  readonly collected: number;
  /** The cases that `collected` counts. */
  readonly candidates?: readonly Case[];
  /** The first case that has `@only`, selected or not. */
  readonly focused?: Case;
}

/** Expands, selects and orders the cases of the suites `classes`. */
export async function scheduleOf(
  classes: readonly Class[],
  collector: Collector,
  builtins: readonly Builtin[],
  { select, first }: Selection = {},
): Promise<Schedule> {
  const { settings } = collector;
  const own = new Set(classes);
  const isOwn = ({ test }: Case): boolean => own.has(test.suite.class);
  const suites = groupsOf(collector.withPrerequisites(classes), ({ file }) => file).flat();
  const all = await expand(suites, collector, builtins);

  const candidates = all.filter(isOwn);
  const selected = selectCases(candidates, settings);
  const needed = withPrerequisites(select?.(selected) ?? selected);
  let cases: readonly Case[] = all.filter((testCase) => needed.has(testCase));
  if (settings.shuffle !== undefined) cases = shuffle(cases, settings.shuffle, settings.root);
  cases = regroup(byOrderMark(cases));
  if (first) {
    const early = withPrerequisites(cases.filter(first));
    cases = [...cases.filter((testCase) => early.has(testCase)), ...cases.filter((testCase) => !early.has(testCase))];
  }
  cases = keepDependencies(cases, isOwn);

  for (const [position, testCase] of cases.entries()) {
    testCase.position = position;
    testCase.scenario?.steps.push(testCase);
  }
  return {
    suites: suites.filter((suite) => own.has(suite.class)),
    cases: cases.filter(isOwn),
    collected: candidates.length,
    candidates,
    focused: candidates.find(({ marks }) => marks.only),
  };
}

async function expand(suites: readonly Suite[], collector: Collector, builtins: readonly Builtin[]): Promise<Case[]> {
  const { settings, tables } = collector;
  await tables.settled();
  const tests = suites.flatMap((suite) => suite.tests);
  const generated = await generateTables(tests, settings, tables);
  const links = linkTests(suites, (target) => collector.suite(target));
  const graphsBySuite = new Map<Suite, Map<string, Graph>>();
  const expansionOf = (test: Test): Expansion => {
    const { after = [], fault } = links.get(test) ?? {};
    const results = [...after].flatMap(([target, mustPass]) => (mustPass ? target : []));
    const graphs = entryOf(graphsBySuite, test.suite, () => new Map());
    return { settings, builtins, results, fault, graphs, generated: generated.get(test) ?? [] };
  };

  const casesByTest = new Map<Test, Case[]>();
  for (const suite of suites) {
    const shared = suite.scenario ? sharedTables(suite, expansionOf) : undefined;
    const filters = new Filters();
    for (const test of suite.tests) casesByTest.set(test, casesOf(test, { ...expansionOf(test), shared, filters }));
    for (const test of suite.tests) {
      const fault = filters.faultOf(test);
      if (fault) casesByTest.set(test, casesOf(test, { ...expansionOf(test), fault }));
    }
    if (shared) assignScenarios(suite.tests.map((test) => casesByTest.get(test)!).flat(), shared);
  }
  pairCases(links, casesByTest);
  return [...casesByTest.values()].flat();
}

/** `@order`: numbers from 0 up, then the unmarked, then negative numbers, so that -1 is last. */
function byOrderMark(cases: readonly Case[]): readonly Case[] {
  const band = ({ marks: { order } }: Case): number => (order === undefined ? 1 : order < 0 ? 2 : 0);
  if (cases.every((testCase) => band(testCase) === 1)) return cases;
  return cases.toSorted((a, b) => band(a) - band(b) || (a.marks.order ?? 0) - (b.marks.order ?? 0));
}
