import type { Case, Scenario } from '../model/case';
import { misuseOf } from '../model/errors';
import type { Suite, Table, Test } from '../model/suite';
import { entryOf } from '../model/values';
import { axesOf, type Expansion, type SharedTables } from './expand';

/** The tables that every step of a scenario runs through: those of any step's fixtures, then those of the class. */
export function sharedTables(suite: Suite, expansionOf: (test: Test) => Expansion): SharedTables {
  const [ofFixtures, ofClass] = [new Set<Table>(), new Set<Table>()];
  const steps = suite.tests.flatMap((step) => unlessFaulty(() => ({ step, ...axesOf(step, expansionOf(step)) })));
  for (const { step, tables } of steps) {
    for (const table of tables) {
      const applied = step.tables.find((other) => other.table === table);
      if (applied?.onClass) ofClass.add(table);
      else if (!applied && !expansionOf(step).generated.includes(table)) ofFixtures.add(table);
    }
  }
  return {
    tables: [...ofFixtures, ...ofClass],
    brought: new Set(),
    graphsWith: (refs) => steps.flatMap(({ graphWith }) => unlessFaulty(() => graphWith(refs))),
  };
}

/** A step meets the same fault again when it is expanded, and reports it. */
function unlessFaulty<T>(workOut: () => T): T[] {
  try {
    return [workOut()];
  } catch {
    return [];
  }
}

/** Gives the cases that agree on all shared tables one scenario. */
export function assignScenarios(cases: readonly Case[], { tables: shared, brought }: SharedTables): void {
  const scenarios = new Map<string, Scenario>();
  const names = [...shared, ...brought].flatMap((table) => table.names.slice(0, 1));
  for (const testCase of cases) {
    if (!testCase.graph) continue;
    const own = testCase.test.tables.flatMap(({ table, onClass }) => (onClass ? [] : table.names));
    const clash = own.find((name) => shared.some((table) => table.names.includes(name)));
    if (clash === undefined) {
      const key = JSON.stringify(names.map((name) => testCase.binding(name)?.id));
      testCase.scenario = entryOf(scenarios, key, () => ({ steps: [] }));
      continue;
    }
    testCase.fault ??= misuseOf(
      testCase.test,
      `parametrizes "${clash}", which all steps of its scenario share.`,
      'Move that @parametrize to the class.',
    );
  }
}
