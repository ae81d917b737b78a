import { UsageError, show } from '../model/errors';
import type { Expression } from '../model/settings';

/** How deep brackets and `not` may nest. */
export const MAX_DEPTH = 100;

const OPERATORS = ['and', 'or', 'not', '(', ')'];

const isWord = (token: string | undefined): boolean => token !== undefined && !OPERATORS.includes(token);

/**
 * Parses words joined by `and`, `or`, `not` and brackets. An empty expression holds of everything.
 * In `-k`, adjacent words are one phrase.
 */
export function parseExpression(text: string, flag: string): Expression {
  const tokens = [...text.matchAll(/[()]|[^\s()]+/g)];
  let position = 0;

  function refuse(problem: string): never {
    throw new UsageError(`${flag} ${show(text)} ${problem}.`, {
      remedy: `Join words with and, or, not and brackets: ${flag} "orders and not (slow or flaky)"`,
    });
  }

  function expected(what: string): never {
    const token = tokens[position];
    refuse(
      token ? `has ${show(token[0])} at column ${token.index + 1}, where ${what} belongs` : `ends without ${what}`,
    );
  }

  function accept(word: string): boolean {
    const found = tokens[position]?.[0] === word;
    if (found) position++;
    return found;
  }

  // A list and not a tree, so that a long chain needs no deep stack.
  function joinedBy(operator: string, next: () => Expression): Expression[] {
    const terms = [next()];
    while (accept(operator)) terms.push(next());
    return terms;
  }

  function anyOf(depth: number): Expression {
    const alternatives = joinedBy('or', () => allOf(depth));
    return (holds) => alternatives.some((term) => term(holds));
  }

  function allOf(depth: number): Expression {
    const conditions = joinedBy('and', () => operand(depth));
    return (holds) => conditions.every((term) => term(holds));
  }

  function operand(depth: number): Expression {
    if (depth > MAX_DEPTH) refuse(`is nested more than ${MAX_DEPTH} deep`);
    if (accept('not')) {
      const negated = operand(depth + 1);
      return (holds) => !negated(holds);
    }
    if (accept('(')) {
      const inner = anyOf(depth + 1);
      return accept(')') ? inner : expected('a closing bracket');
    }
    if (!isWord(tokens[position]?.[0])) expected('a word');
    const first = tokens[position++]!;
    // Names have spaces, and marks have none.
    while (flag === '-k' && isWord(tokens[position]?.[0])) position++;
    const last = tokens[position - 1]!;
    const phrase = text.slice(first.index, last.index + last[0].length);
    return (holds) => holds(phrase);
  }

  if (tokens.length === 0) return () => true;
  const expression = anyOf(0);
  return position === tokens.length ? expression : expected('"and" or "or"');
}
