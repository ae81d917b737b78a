import { didYouMean } from '../model/closest';
import { misuseOf, UsageError } from '../model/errors';
import type { Dependency, Suite, Test } from '../model/suite';
import type { Class } from '../model/values';

/** One test, or all tests of a suite. Those are not spelled out, since thousands of tests may each depend on them. */
export type LinkTarget = Test | Suite;

/** What one test comes after, each with whether it must have passed. */
export interface Links {
  readonly after: ReadonlyMap<LinkTarget, boolean>;
  readonly fault?: Error;
}

type FindSuite = (target: Class) => Suite | undefined;

export const isTest = (target: LinkTarget): target is Test => 'key' in target;

/** The test among `target` whose result goes by this name, which is that of its method. */
export function testWithKey(target: LinkTarget, key: string): Test | undefined {
  const test = isTest(target) ? target : target.testsByName?.get(key);
  return test?.key === key ? test : undefined;
}

/** Resolves `@dependsOn`, `@runsAfter` and `incremental`. A test with no entry comes after none. */
export function linkTests(suites: readonly Suite[], findSuite: FindSuite): Map<Test, Links> {
  const links = new Map<Test, Links>();
  for (const suite of suites) {
    const earlier = new Set<Test>();
    for (const [index, test] of suite.tests.entries()) {
      if (!suite.incremental && !test.dependencies.length) continue;
      const after = new Map<LinkTarget, boolean>();
      if (suite.incremental)
        for (const step of stepsBefore(test, suite.tests[index - 1], earlier)) after.set(step, true);
      earlier.add(test);
      try {
        for (const dependency of test.dependencies) {
          for (const other of targetsOf(dependency, test, findSuite))
            after.set(other, dependency.mustPass || !!after.get(other));
        }
        links.set(test, { after });
      } catch (fault) {
        links.set(test, { after: new Map(), fault: fault as Error });
      }
    }
  }
  breakCycles(links);
  return links;
}

/** The step before this one, and the earlier steps whose results it asks for. */
function stepsBefore({ suite, signature }: Test, previous: Test | undefined, earlier: ReadonlySet<Test>): Test[] {
  const asked = signature.asks.flatMap(({ name }) =>
    suite.fixtures.has(name) ? [] : (suite.testsByName?.get(name) ?? []),
  );
  return [...asked.filter((step) => earlier.has(step)), ...(previous ? [previous] : [])];
}

function targetsOf(dependency: Dependency, test: Test, findSuite: FindSuite): readonly LinkTarget[] {
  const refuse = (problem: string, remedy: string): never => {
    const verb = dependency.mustPass ? 'depends on' : 'runs after';
    throw misuseOf(test, `${verb} ${problem}`, remedy);
  };
  const suite = dependency.suite
    ? (findSuite(dependency.suite) ??
      refuse(`${dependency.suite.name}, which is not a @suite.`, 'Name a class whose tests run.'))
    : test.suite;
  const named = dependency.names.map((name) => {
    const found = suite.testsByName?.get(name);
    if (found) return found;
    const keys = suite.tests.map(({ key }) => key);
    const remedy = didYouMean(name, keys, `Its tests are ${keys.join(', ')}.`);
    return refuse(`"${name}", and ${suite.class.name} has no such test.`, remedy);
  });
  if (!named.length) return [suite];
  // On a class, it is said of the class's other tests.
  return dependency.onClass && named.includes(test) ? [] : named;
}

/** Gives each test on a cycle a fault in place of its links. It keeps its own stack, for chains of any length. */
function breakCycles(links: Map<Test, Links>): void {
  const done = new Set<LinkTarget>();
  const placeOnPath = new Map<LinkTarget, number>();
  const path: { at: LinkTarget; rest: Iterator<LinkTarget> }[] = [];
  const enter = (at: LinkTarget): void => {
    const rest = isTest(at) ? links.get(at)?.after.keys() : at.tests.values();
    if (!rest || done.has(at)) return;
    placeOnPath.set(at, path.length);
    path.push({ at, rest });
  };
  for (const start of links.keys()) {
    enter(start);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.rest.next();
      if (next.done) {
        done.add(path.pop()!.at);
        placeOnPath.delete(top.at);
      } else if (!placeOnPath.has(next.value)) enter(next.value);
      else if (!isTest(top.at) || !links.get(top.at)!.fault) {
        const ring = path.slice(placeOnPath.get(next.value)).flatMap(({ at }) => (isTest(at) ? at : []));
        const fault = cycleOf(ring);
        for (const test of ring) links.set(test, { after: new Map(), fault });
      }
    }
  }
}

function cycleOf(ring: readonly Test[]): UsageError {
  const titles = [...ring, ring[0]!].map((test) => test.title);
  const shown = titles.length > 12 ? [...titles.slice(0, 6), '…', ...titles.slice(-5)] : titles;
  return new UsageError(`These tests wait for each other: ${shown.join(' -> ')}.`, {
    at: ring[0]!.locate(),
    remedy: 'Remove one @dependsOn or @runsAfter of the ring.',
  });
}
