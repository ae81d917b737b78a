import { BOOLEAN, CLASSES, isConstructor, type Expectation } from '../model/checks';
import type { Options } from '../model/settings';
import type { XfailOptions } from './annotation';
import { check, checkOptions, fault, NAME, TEXT, wholeNumberFrom } from './checks';
import { bareOrCalled, called, isClass } from './decorator';
import type { Decorator } from './decorator-types';

/** Anything truthy or falsy, or a function of the options. */
type Condition = ((context: { options: Options }) => unknown) | boolean | string | number | object | null | undefined;

const RAISES: Expectation = [(value) => isConstructor(value) || CLASSES[0](value), 'an error class, or a list of them'];
const CONDITION: Expectation = [(value) => !isClass(value), 'a value, or a function of { options }'];
const XFAIL_OPTIONS = { raises: RAISES, strict: BOOLEAN };
const MILLISECONDS: Expectation = [(ms) => typeof ms === 'number' && ms > 0, 'milliseconds above 0, or Infinity'];

const hasXfailOptions = (value: unknown): boolean => 'raises' in Object(value) || 'strict' in Object(value);

/**
 * Reports a test as skipped. Nothing is set up for it.
 *
 * @example
 * @test @skip('the sandbox is down') charges() {}
 */
export const skip = bareOrCalled(
  'skip',
  (reason?: string) => check('The reason of @skip', reason, TEXT) ?? { kind: 'skip', condition: true, reason },
) as Decorator & ((reason?: string) => Decorator);

/**
 * Skips a test when the condition holds.
 *
 * @example
 * @test @skipIf(process.platform === 'win32', 'needs symlinks') links() {}
 */
export const skipIf = called('skipIf', (...args: [condition?: Condition, reason?: string]) => {
  const [condition, reason] = args;
  if (!args.length) return fault('@skipIf has no condition.', 'Give it one, or write @skip.');
  return (
    check('The reason of @skipIf', reason, TEXT) ??
    check('The condition of @skipIf', condition, CONDITION) ?? { kind: 'skip', condition, reason }
  );
}) as (condition: Condition, reason?: string) => Decorator;

/**
 * Reports a test as still to be written. It is not run, and nothing is set up.
 *
 * @example
 * @test @todo refunds() {}
 */
export const todo = bareOrCalled(
  'todo',
  (reason?: string) => check('The reason of @todo', reason, TEXT) ?? { kind: 'todo', reason },
) as Decorator & ((reason?: string) => Decorator);

/**
 * Runs only the tests that have it, within the process. It fails the run when `CI` is set.
 *
 * @example
 * @test @only cancels() {}
 */
export const only = bareOrCalled('only', () => ({ kind: 'only' })) as Decorator & (() => Decorator);

/**
 * Expects the body of a test to fail, and reports that as todo. A pass fails the test, unless `strict` is false.
 *
 * @example
 * @test @xfail('rounds the wrong way') totals() {}
 * @test @xfail(process.arch === 'arm64', 'overflows', { raises: RangeError }) packs() {}
 */
export const xfail = bareOrCalled('xfail', (...args: unknown[]) => {
  if (hasXfailOptions(args[0])) return fault('@xfail has its options first.', "Write @xfail('why', { … }).");
  if (isClass(args[0]))
    return fault(`@xfail has the class ${args[0].name} first.`, `Write @xfail('why', { raises: ${args[0].name} }).`);
  const conditional = args.length > 0 && (typeof args[0] !== 'string' || typeof args[1] === 'string');
  const [condition, ...rest] = conditional ? args : [true, ...args];
  const [reason, options = {}] = typeof rest[0] === 'object' ? [undefined, rest[0]] : rest;
  if (args.length > 2 && !conditional) return fault('@xfail has too many arguments.', "Write @xfail('why', { … }).");
  const wrong = check('The reason of @xfail', reason, TEXT) ?? checkOptions('@xfail', options, XFAIL_OPTIONS);
  return wrong ?? { ...(options as XfailOptions), kind: 'xfail', condition, reason: reason as string | undefined };
}) as Decorator & {
  (reason?: string, options?: XfailOptions): Decorator;
  (
    condition: Exclude<Condition, object> | ((context: { options: Options }) => unknown),
    reason?: string,
    options?: XfailOptions,
  ): Decorator;
};

/**
 * Labels a test, for `-m` and for `request.marks.get(name)`, which gives the data.
 *
 * @example
 * @test @mark('dataset', 'large') imports({ rows }: Fixtures<Imports>) {}
 */
export const mark = called(
  'mark',
  (name: string, data?: unknown) => check('The name of @mark', name, NAME) ?? { kind: 'mark', name, data },
) as (name: string, data?: unknown) => Decorator;

/**
 * Limits a test's body, or a fixture's set-up and each of its clean-ups, to so many milliseconds.
 *
 * @example
 * @test @timeout(500) answers() {}
 */
export const timeout = called(
  'timeout',
  (amount: number) => check('The argument of @timeout', amount, MILLISECONDS) ?? { kind: 'timeout', amount },
) as (milliseconds: number) => Decorator;

/**
 * Gives a failing test up to so many more attempts, each with a fresh instance and fresh function fixtures.
 *
 * @example
 * @test @retry(2) syncs({ remote }: Fixtures<Sync>) {}
 */
export const retry = called(
  'retry',
  (amount: number) => check('The argument of @retry', amount, wholeNumberFrom(0)) ?? { kind: 'retry', amount },
) as (attempts: number) => Decorator;
