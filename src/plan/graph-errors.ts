import { closest } from '../model/closest';
import { UsageError } from '../model/errors';
import { scopeAndPlace } from '../model/failure';
import type { Scope } from '../model/scope';
import type { Definition, Test } from '../model/suite';

/** The fixtures that lead from the test to a request, the one that makes it last. Empty for the test's own. */
type Chain = readonly Definition[];

function askerError(test: Test, chain: Chain, problem: string, remedy: string): UsageError {
  const asker = chain.at(-1);
  const through = chain.length > 1 ? ` through ${chain.map(({ name }) => name).join(' -> ')}` : '';
  const who = asker ? `The fixture "${asker.name}", which ${test.title} needs${through},` : test.title;
  return new UsageError(`${who} ${problem}`, { at: (asker?.locate ?? test.locate)(), remedy });
}

export function unknownName(name: string, test: Test, chain: Chain, others: readonly string[]): UsageError {
  const asker = chain.at(-1);
  if (name === asker?.name) {
    const remedy =
      'A fixture that asks for its own name gets the one that it overrides. Remove the request, or add that one to uses().';
    return askerError(test, chain, 'asks for its own name, and overrides no fixture.', remedy);
  }
  const known = [...test.suite.fixtures.keys(), ...others];
  const near = closest(name, known);
  const definition = near && test.suite.fixtures.get(near)?.[0];
  let remedy = `Declare it with @fixture, or add its class to uses(). These are visible: ${known.toSorted().join(', ')}.`;
  if (near) remedy = `Did you mean "${near}"${definition ? ` (${scopeAndPlace(definition)})` : ''}?`;
  if (test.suite.tests.some(({ key }) => key === name))
    remedy = `For what the test of that name returns, add @dependsOn('${name}').`;
  return askerError(test, chain, `asks for "${name}", and no fixture has that name.`, remedy);
}

export function cycle(test: Test, ring: readonly Definition[]): UsageError {
  const path = [...ring, ring[0]!].map(({ name }) => name).join(' -> ');
  return new UsageError(`${test.title} needs fixtures that ask for each other: ${path}.`, {
    at: (ring[0]!.locate ?? test.locate)(),
    remedy: 'Move what they share to a fixture of its own, so that the requests go one way.',
  });
}

export function narrowerFixture(test: Test, chain: Chain, asked: Definition): UsageError {
  const asker = chain.at(-1)!;
  if (asked.givesParam) return narrowerValue(test, chain, asked.name, asked.scope);
  const narrow = `narrow "${asker.name}" to @scope('${asked.scope}')`;
  return askerError(
    test,
    chain,
    `has ${asker.scope} scope and asks for "${asked.name}" (${scopeAndPlace(asked)}), which would go down before it.`,
    asked.locate ? `Widen "${asked.name}" to @scope('${asker.scope}'), or ${narrow}.` : `Do without it, or ${narrow}.`,
  );
}

export function narrowerValue(test: Test, chain: Chain, name: string, scope: Scope = 'function'): UsageError {
  const asker = chain.at(-1)!;
  return askerError(
    test,
    chain,
    `has ${asker.scope} scope and asks for "${name}", a value of the test's own, which has ${scope} scope.`,
    `Give its @parametrize the option { scope: '${asker.scope}' }, or pass the values to a fixture of that scope with { indirect: true }.`,
  );
}

export function reservedName(test: Test, fixture: Definition | undefined): UsageError {
  const problem = `${test.title} ${fixture ? 'sees a fixture' : 'has a param'} called "request", and that name is reserved.`;
  return new UsageError(problem, { at: (fixture?.locate ?? test.locate)(), remedy: 'Give it another name.' });
}

export function resultOrFixture(test: Test, fixture: Definition): UsageError {
  const problem = `asks for "${fixture.name}", which is both a test that it depends on and a fixture (${scopeAndPlace(fixture)}).`;
  return askerError(test, [], problem, 'Rename one of them.');
}
