import { closest } from '../model/closest';
import { show } from '../model/errors';
import { isScope, SCOPES } from '../model/scope';
import type { AnnotationOf } from './annotation';

export type Fault = AnnotationOf<'fault'>;

/** What an argument must be: a test of it, and the words for it. */
export type Expectation = readonly [holds: (value: unknown) => boolean, words: string];

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Iterable<unknown> | null | undefined)?.[Symbol.iterator] === 'function';
}

export const isFunction = (value: unknown): boolean => typeof value === 'function';
export const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isListOf = (value: unknown, holds: Expectation[0]): boolean => Array.isArray(value) && value.every(holds);

export const NAME: Expectation = [isName, 'a name'];
export const NAMES: Expectation = [(value) => isListOf(value, isName), 'names'];
export const TEXT: Expectation = [(value) => value === undefined || typeof value === 'string', 'a string'];
export const BOOLEAN: Expectation = [(value) => typeof value === 'boolean', 'true or false'];
export const FUNCTION: Expectation = [isFunction, 'a function'];
export const CLASSES: Expectation = [(value) => isListOf(value, isFunction), 'a list of classes'];
export const IDS: Expectation = [(value) => isFunction(value) || Array.isArray(value), 'a list of ids, or a function'];
export const VALUES: Expectation = [
  (value) => isFunction(value) || isIterable(value),
  'an iterable, or a function of { options } that gives one',
];
export const SCOPE: Expectation = [(value) => isScope(value) || isFunction(value), `one of ${SCOPES.join(', ')}`];

export function wholeNumberFrom(least: number): Expectation {
  return [(value) => Number.isInteger(value) && (value as number) >= least, `a whole number, ${least} or more`];
}

export function check(what: string, value: unknown, [holds, words]: Expectation): Fault | undefined {
  return holds(value)
    ? undefined
    : { kind: 'fault', problem: `${what} is ${show(value)}.`, remedy: `It must be ${words}.` };
}

export function checkOptions(
  decorator: string,
  options: unknown,
  expected: Readonly<Record<string, Expectation>>,
): Fault | undefined {
  const known = Object.keys(expected);
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    return check(`The last argument of ${decorator}`, options, [
      () => false,
      `an object with any of ${known.join(', ')}`,
    ]);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) {
      const near = closest(name, known);
      const remedy = near ? `Did you mean "${near}"?` : `Its options are ${known.join(', ')}.`;
      return { kind: 'fault', problem: `${decorator} has no option "${name}".`, remedy };
    }
    const fault = value === undefined ? undefined : check(`The "${name}" of ${decorator}`, value, expected[name]!);
    if (fault) return fault;
  }
  return undefined;
}
