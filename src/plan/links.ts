import { didYouMean } from '../model/closest';
import { UsageError } from '../model/errors';
import type { Dependency, Suite, Test } from '../model/suite';
import type { Class } from '../model/values';

/** The tests that one test comes after, each with whether it must have passed. */
export interface Links {
  readonly after: ReadonlyMap<Test, boolean>;
  readonly fault?: Error;
}

type FindSuite = (target: Class) => Suite | undefined;

function testNamed(suite: Suite, name: string): Test | undefined {
  return suite.testsByKey?.get(name) ?? suite.tests.find((test) => test.name === name);
}

/** Resolves `@dependsOn`, `@runsAfter` and `incremental`. A test with no entry comes after none. */
export function linkTests(suites: readonly Suite[], findSuite: FindSuite): Map<Test, Links> {
  const links = new Map<Test, Links>();
  for (const suite of suites) {
    const earlier = new Set<Test>();
    for (const [index, test] of suite.tests.entries()) {
      if (!suite.incremental && !test.dependencies.length) continue;
      const after = new Map<Test, boolean>();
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
  const asked = signature.asks.flatMap(({ name }) => (suite.fixtures.has(name) ? [] : (testNamed(suite, name) ?? [])));
  return [...asked.filter((step) => earlier.has(step)), ...(previous ? [previous] : [])];
}

function targetsOf(dependency: Dependency, test: Test, findSuite: FindSuite): readonly Test[] {
  const refuse = (problem: string, remedy: string): never => {
    const verb = dependency.mustPass ? 'depends on' : 'runs after';
    throw new UsageError(`${test.title} ${verb} ${problem}`, { at: test.locate(), remedy });
  };
  const suite = dependency.suite
    ? (findSuite(dependency.suite) ??
      refuse(`${dependency.suite.name}, which is not a @suite.`, 'Name a class whose tests run.'))
    : test.suite;
  const named = dependency.names.map((name) => {
    const found = testNamed(suite, name);
    if (found) return found;
    const keys = suite.tests.map(({ key }) => key);
    const remedy = didYouMean(name, keys, `Its tests are ${keys.join(', ')}.`);
    return refuse(`"${name}", and ${suite.class.name} has no such test.`, remedy);
  });
  if (!named.length) return suite.tests;
  // On a class, it is said of the class's other tests.
  return dependency.onClass && named.includes(test) ? [] : named;
}

/** Gives each test on a cycle a fault in place of its links. It keeps its own stack, for chains of any length. */
function breakCycles(links: Map<Test, Links>): void {
  const done = new Set<Test>();
  const placeOnPath = new Map<Test, number>();
  const path: { test: Test; rest: Iterator<Test> }[] = [];
  const enter = (test: Test): void => {
    const after = links.get(test)?.after;
    if (!after || done.has(test)) return;
    placeOnPath.set(test, path.length);
    path.push({ test, rest: after.keys() });
  };
  for (const start of links.keys()) {
    enter(start);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.rest.next();
      if (next.done) {
        done.add(path.pop()!.test);
        placeOnPath.delete(top.test);
      } else if (!placeOnPath.has(next.value)) enter(next.value);
      else if (!links.get(top.test)!.fault) {
        const ring = path.slice(placeOnPath.get(next.value)).map(({ test }) => test);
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
