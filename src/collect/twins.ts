// Of two methods with one name, JavaScript keeps the later, and the decorators of both land on it. Only the text of
// the class still shows that there were two.
import { nameOf, Scanner } from '../declare/scanner';
import type { Class } from '../model/values';

/** The last token of a computed name. */
const COMPUTED = ']';
const BEFORE_A_BRACKET = /(?<![\w$.])([\w$]+)['"]?\s*\(/g;

/**
 * Those of `keys` that the class has more than one instance method for. The text does not show a computed name, so
 * such a method counts for each of `repeated`, the keys that have been made a test or a fixture twice.
 */
export function writtenTwice(owner: Class, keys: readonly string[], repeated: readonly string[]): string[] {
  if (!keys.length) return [];
  const source = Function.prototype.toString.call(owner);
  // Reading every class token by token would slow the start, and one search clears nearly all.
  const mentions = countsOf((source.match(BEFORE_A_BRACKET) ?? []).map((text) => /^[\w$]+/.exec(text)![0]));
  const suspects = keys.filter((key) => repeated.includes(key) || mentions.get(key.slice(key.search(/[\w$]*$/))) !== 1);
  if (!suspects.length) return [];
  const methods = countsOf(instanceMethodsIn(source));
  const computed = methods.get(COMPUTED) ?? 0;
  return suspects.filter((key) => (methods.get(key) ?? 0) + (repeated.includes(key) ? computed : 0) > 1);
}

function countsOf(names: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

function instanceMethodsIn(source: string): string[] {
  const scanner = new Scanner(source);
  const names: string[] = [];
  /** The tokens of the current member so far, less what stands in brackets. */
  let head: string[] = [];
  while (scanner.next()) {
    const { token, depth } = scanner;
    if (depth > 1) continue;
    const isMethod = token === '{' && head.at(-1) === ')' && !head.includes('=') && head[0] !== 'static';
    if (depth === 1 && isMethod && head.length > 2) names.push(nameOf(head.at(-3)!));
    if (depth === 0 || token === ';' || token === '}') head = [];
    else head.push(token);
  }
  return names;
}
