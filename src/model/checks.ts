import { types } from 'node:util';

/** What a value from the user must be: a test of it, and the words for it. */
export type Expectation = readonly [holds: (value: unknown) => boolean, words: string];

export const isFunction = (value: unknown): boolean => typeof value === 'function';
export const isString = (value: unknown): boolean => typeof value === 'string';
export const isName = (value: unknown): boolean => isString(value) && value !== '';
export const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Promise);

/** A class or an old constructor function, and so nothing that makes `instanceof` throw. */
export function isConstructor(value: unknown): boolean {
  return (
    typeof value === 'function' && Object(value.prototype) === value.prototype && !types.isGeneratorFunction(value)
  );
}

export function listOf(holds: Expectation[0]): Expectation[0] {
  return (value) => Array.isArray(value) && [...value].every(holds);
}

export const STRING: Expectation = [isString, 'a string'];
export const BOOLEAN: Expectation = [(value) => typeof value === 'boolean', 'true or false'];
export const FUNCTION: Expectation = [isFunction, 'a function'];
export const CLASSES: Expectation = [listOf(isConstructor), 'a list of classes'];

/** The first key that is unknown, or whose value is set and is not as expected. */
export function wrongEntry(object: object, expected: Record<string, Expectation>): [string, unknown] | undefined {
  return Object.entries(object).find(
    ([key, value]) => !Object.hasOwn(expected, key) || (value !== undefined && !expected[key]![0](value)),
  );
}
