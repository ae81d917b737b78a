import { isConstructor } from '../model/checks';
import type { Class } from '../model/values';
import type { Annotation } from './annotation';
import { check, NAMES } from './checks';
import { called } from './decorator';
import type { Checked, Decorator } from './decorator-types';

interface Step {
  <const Name extends string>(test: Name, ...tests: Name[]): Checked<{ tests: Name }>;
  <Suite>(suite: Class<Suite>, ...tests: (keyof Suite & string)[]): Decorator;
}

function step(kind: 'dependsOn' | 'runsAfter'): Step {
  return called(kind, (first?: unknown, ...rest: string[]): Annotation => {
    const suite = isConstructor(first) ? (first as Class) : undefined;
    const names = suite ? rest : [first as string, ...rest];
    const expected = "names of tests, or a suite's class and any names of its tests";
    return check(`The list of @${kind}`, names, [NAMES[0], expected]) ?? { kind, suite, names };
  }) as Step;
}

/**
 * Runs a test after others, and only if they passed. What they return arrives under their method names.
 *
 * @example
 * @test places() { return 7; }
 * @test @dependsOn('places') cancels({ places }: Fixtures<Orders>) { assert.equal(places, 7); }
 */
export const dependsOn = step('dependsOn');

/**
 * Runs a test after others, however they ended. It selects nothing.
 *
 * @example
 * @test @runsAfter('imports', 'exports') audits() {}
 */
export const runsAfter = step('runsAfter');

/**
 * Moves a test: numbers from 0 up run first, then the unmarked tests, then negative numbers, so `-1` is last.
 *
 * @example
 * @test @order(0) starts() {}
 */
export const order = called(
  'order',
  (amount: number) =>
    check('The argument of @order', amount, [Number.isFinite, 'a number']) ?? { kind: 'order', amount },
) as (place: number) => Decorator;
