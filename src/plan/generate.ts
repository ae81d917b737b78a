import { faultFrom } from '../collect/faults';
import type { Tables } from '../collect/tables';
import { parametrization } from '../declare/parametrize';
import { UsageError } from '../model/errors';
import type { Settings } from '../model/settings';
import type { Signature, Table, Test } from '../model/suite';

/** Gives each test to the config's `generateTests`, and returns the tables that it added. */
export async function generateTables(
  tests: readonly Test[],
  { generateTests, options }: Settings,
  tables: Tables,
): Promise<Map<Test, Table[]>> {
  const generated = new Map<Test, Table[]>();
  if (!generateTests) return generated;
  for (const test of tests) {
    const added: Table[] = [];
    const subject = { title: `What generateTests adds to ${test.title}`, locate: test.locate };
    const parametrize = (...args: unknown[]): void => {
      const given = parametrization(...args);
      if (given.kind === 'fault') throw new UsageError(given.problem, given);
      if (given.kind === 'parametrize') added.push(tables.of(given, subject));
    };
    try {
      const fixtureNames = namesNeededBy(test);
      await generateTests({ name: test.name, marks: test.marks.labels, fixtureNames, options, parametrize });
    } catch (error) {
      added.push({ names: [], rows: [], fault: faultFrom(error, subject) });
    }
    generated.set(test, added);
  }
  await tables.settled();
  return generated;
}

/** Unlike a graph, this takes names that mean nothing yet: they may be the very ones to parametrize. */
function namesNeededBy({ suite, useFixtures, signature }: Test): string[] {
  const names = new Set([...suite.autouse, ...useFixtures]);
  const signatures = new Set<Signature>([signature]);
  const follow = (name: string): void => {
    names.add(name);
    for (const definition of suite.fixtures.get(name) ?? []) {
      signatures.add(definition.signature);
      if (!definition.signature.asks.some((ask) => ask.name === name)) break;
    }
  };
  for (const name of names) follow(name);
  for (const { asks } of signatures) {
    for (const { name, type } of asks) {
      if (type) signatures.add(type.signature);
      else follow(name);
    }
  }
  return [...names];
}
