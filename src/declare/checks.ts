import { isFunction, isName, isRecord, isString, listOf, wrongEntry, type Expectation } from '../model/checks';
import { didYouMean } from '../model/closest';
import { show } from '../model/errors';
import { isScope, SCOPES } from '../model/scope';
import type { AnnotationOf } from './annotation';

export type Fault = AnnotationOf<'fault'>;

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Iterable<unknown> | null | undefined)?.[Symbol.iterator] === 'function';
}

export const NAME: Expectation = [isName, 'a name'];
export const NAMES: Expectation = [listOf(isName), 'names'];
export const TEXT: Expectation = [(value) => value === undefined || isString(value), 'a string'];
const isId = (id: unknown): boolean => Object(id) !== id && typeof id !== 'symbol';
export const IDS: Expectation = [
  (value) => isFunction(value) || listOf(isId)(value),
  'a list of ids, each a string, a number or undefined, or a function that gives an id',
];
export const VALUES: Expectation = [
  (value) => isFunction(value) || isIterable(value),
  'an iterable, or a function of { options } that gives one',
];
export const SCOPE: Expectation = [(value) => isScope(value) || isFunction(value), `one of ${SCOPES.join(', ')}`];

export function wholeNumberFrom(least: number): Expectation {
  return [(value) => Number.isInteger(value) && (value as number) >= least, `a whole number, ${least} or more`];
}

export function fault(problem: string, remedy: string): Fault {
  return { kind: 'fault', problem, remedy };
}

export function check(what: string, value: unknown, [holds, words]: Expectation): Fault | undefined {
  return holds(value) ? undefined : fault(`${what} is ${show(value)}.`, `It must be ${words}.`);
}

export function checkOptions(of: string, options: unknown, expected: Record<string, Expectation>): Fault | undefined {
  const known = Object.keys(expected);
  if (!isRecord(options))
    return check(`The last argument of ${of}`, options, [isRecord, `an object with any of ${known.join(', ')}`]);
  const [name, value] = wrongEntry(options, expected) ?? [];
  if (name === undefined) return undefined;
  if (known.includes(name)) return check(`The "${name}" of ${of}`, value, expected[name]!);
  return fault(`${of} has no option "${name}".`, didYouMean(name, known, `Its options are ${known.join(', ')}.`));
}
