import { BOOLEAN, CLASSES, isConstructor, isName, listOf, type Expectation } from '../model/checks';
import { show } from '../model/errors';
import type { Uses } from '../model/fixture-types';
import type { Scope } from '../model/scope';
import type { Class } from '../model/values';
import type { Annotation, Computed, FixtureOptions, Role, SuiteOptions } from './annotation';
import { check, checkOptions, IDS, NAME, NAMES, SCOPE, VALUES, wholeNumberFrom, type Fault } from './checks';
import { bareOrCalled, called, refuse } from './decorator';
import type { Checked, CheckedIfStrict, Decorator, OnClass, OnMethod, Unwrapped } from './decorator-types';
import { recordUses } from './registry';

function role(kind: Role, options: object, fault: Fault | undefined): Annotation {
  return fault ? { ...fault, role: kind } : { ...options, kind };
}

const SUITE_OPTIONS = {
  name: NAME,
  uses: CLASSES,
  incremental: BOOLEAN,
  scenario: BOOLEAN,
  concurrency: wholeNumberFrom(1),
};
const GLOBS: Expectation = [listOf(isName), "globs, each an argument of its own: @inputs('data/**', 'seed.sql')"];
const FIXTURE_OPTIONS = { name: NAME, scope: SCOPE, params: VALUES, ids: IDS, autouse: BOOLEAN, overlap: BOOLEAN };

/**
 * Runs the tests of a class, inherited ones first. A class without it only lends its tests and fixtures.
 *
 * @example
 * @suite('the orders API')
 * class Orders { @test places() {} }
 */
export const suite = bareOrCalled('suite', (given: string | SuiteOptions = {}) => {
  const options = typeof given === 'string' ? { name: given } : given;
  return role('suite', options, checkOptions('@suite', options, SUITE_OPTIONS));
}) as OnClass & ((nameOrOptions?: string | SuiteOptions) => OnClass);

/**
 * Makes a method a test. It runs on a fresh instance of the suite, and the keys of its parameter ask for fixtures.
 *
 * @example
 * @test places({ store }: Fixtures<Orders>) { assert.ok(store.place('tea')); }
 */
export const test = bareOrCalled('test', (name?: string) =>
  role('test', { name }, name === undefined ? undefined : check('The argument of @test', name, NAME)),
) as OnMethod & ((name?: string) => OnMethod);

/**
 * Makes a method a fixture: it returns its value, or yields it once and tears down after the `yield`. On a class,
 * makes a fixture that is asked for by type.
 *
 * @example
 * @fixture async *server() {
 *   const server = await startServer();
 *   yield server;
 *   await server.stop();
 * }
 */
export const fixture = bareOrCalled('fixture', (options: FixtureOptions = {}) =>
  role('fixture', options, checkOptions('@fixture', options, FIXTURE_OPTIONS)),
) as Decorator & (<const Param = never>(options?: FixtureOptions<Param>) => Checked<{ param: Unwrapped<Param> }>);

/**
 * Says how long one instance of a fixture lasts. On a class, it is the default for the fixtures that it declares.
 *
 * @example
 * @fixture @scope('session') database() { return { url: startDatabase() }; }
 */
export const scope = called(
  'scope',
  (given: Computed<Scope>) => check('The scope', given, SCOPE) ?? { kind: 'scope', scope: given },
) as (scope: Computed<Scope>) => Decorator;

/**
 * Sets fixtures up for a test, or for each test of a class, without passing their values.
 *
 * @example
 * @test @useFixtures('emptyInbox') sendsNothing() {}
 */
export const useFixtures = called(
  'useFixtures',
  (...names: string[]) => check('The list of @useFixtures', names, NAMES) ?? { kind: 'useFixtures', names },
) as <Name extends string>(...names: Name[]) => CheckedIfStrict<{ fixtures: Name }>;

/**
 * Names the files that a test, a class or a fixture depends on, beside the modules that it imports. The globs are
 * relative to the config's folder. It also says that a process which this code starts depends on no others.
 *
 * @example
 * @fixture @scope('warm') @inputs('migrations/**') template() { return migrate(); }
 */
export const inputs = called(
  'inputs',
  (...globs: string[]) => check('The list of @inputs', globs, GLOBS) ?? { kind: 'inputs', globs },
) as (...globs: string[]) => Decorator;

/**
 * A base class that makes the fixtures of other classes visible. Where two have the same name, the later wins.
 *
 * @example
 * @suite class Orders extends uses(Backend, Mail) {}
 */
export function uses<const Classes extends readonly Class[]>(...classes: Classes): new () => Uses<Classes> {
  const wrong = classes.findIndex((used) => !isConstructor(used));
  if (wrong >= 0) {
    refuse(
      `Argument ${wrong + 1} of uses() is ${show(classes[wrong])}, not a class.`,
      'Pass the class itself. If it is undefined, two files probably import each other.',
    );
  }
  class Using {}
  recordUses(Using, classes);
  return Using as new () => Uses<Classes>;
}
