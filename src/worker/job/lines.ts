// `testjig orders.test.ts:21`: which lines a test or a suite takes up in its source.
import { readFileSync } from 'node:fs';
import { Scanner } from '../../declare/scanner';
import type { Case } from '../../model/case';
import type { Location } from '../../model/location';
import { withRealFs } from '../../platform/real-fs';
import type { PlainPlace } from './names';

interface Token {
  readonly text: string;
  readonly line: number;
  readonly column: number;
  readonly depth: number;
}

type Span = readonly [first: number, last: number];

/** After one of these, a pair of braces was a type's, and the body is yet to come. */
const IN_A_TYPE = new Set(['{', '>', '|', '&', ',', '=>', '?', ':']);

/** The lines that are asked for in one file. Each selects the test that holds it, or else the suite. */
export class AskedLines {
  /** Those that have selected nothing so far. */
  readonly unmet: Set<number>;
  readonly #tokens: readonly Token[];
  readonly #spans = new Map<string, Span>();

  constructor(
    private readonly file: string,
    private readonly lines: readonly number[],
  ) {
    this.unmet = new Set(lines);
    this.#tokens = tokensOf(withRealFs(() => readFileSync(file, 'utf8')));
  }

  selects({ test }: Case): boolean {
    const { suite } = test;
    const holds = (place: Pick<typeof test, 'locate'>, line: number): boolean =>
      this.#holds(place.locate(), line, memberSpan);
    return this.#some(
      (line) => holds(test, line) || (holds(suite, line) && !suite.tests.some((other) => holds(other, line))),
    );
  }

  /** `places` are those of the suites around a plain test, and its own. */
  selectsPlain(places: readonly PlainPlace[]): boolean {
    const holds = (at: Location | undefined, line: number): boolean => this.#holds(at, line, callSpan);
    return this.#some((line) =>
      places.some(({ at, inner }) => holds(at, line) && !inner().some((test) => holds(test, line))),
    );
  }

  #some(selects: (line: number) => boolean): boolean {
    const met = this.lines.filter(selects);
    for (const line of met) this.unmet.delete(line);
    return met.length > 0;
  }

  #holds(at: Location | undefined, line: number, spanAt: typeof callSpan): boolean {
    if (at?.file !== this.file) return false;
    const key = `${at.line}:${at.column}`;
    if (!this.#spans.has(key)) {
      const index = this.#tokens.findLastIndex(
        (token) => token.line < at.line || (token.line === at.line && token.column <= at.column),
      );
      this.#spans.set(key, index < 0 ? [at.line, at.line] : spanAt(this.#tokens, index));
    }
    const [first, last] = this.#spans.get(key)!;
    return first <= line && line <= last;
  }
}

/** Of the class or the method whose name is at `index`: from its first decorator to its closing brace. */
function memberSpan(tokens: readonly Token[], index: number): Span {
  const { depth } = tokens[index]!;
  let first = index;
  for (let before = index - 1; before >= 0 && tokens[before]!.depth >= depth; before--) {
    if (tokens[before]!.depth > depth) continue;
    if (tokens[before]!.text === '}' || tokens[before]!.text === ';') break;
    if (tokens[before]!.text === '@') first = before;
  }
  const isEnd = (token: Token, at: number): boolean => {
    if (at <= index || token.depth > depth || token.text !== '}') return false;
    const [next, after] = [tokens[at + 1]?.text ?? '', tokens[at + 2]?.text];
    return !IN_A_TYPE.has(next) && !(next === '[' && after === ']');
  };
  return [tokens[first]!.line, (tokens.find(isEnd) ?? tokens.at(-1)!).line];
}

/** Of the call that starts at `index`. */
function callSpan(tokens: readonly Token[], index: number): Span {
  const { depth, line } = tokens[index]!;
  return [line, tokens.find((token, at) => at > index && token.depth <= depth && token.text === ')')?.line ?? line];
}

function tokensOf(source: string): Token[] {
  const scanner = new Scanner(source);
  const tokens: Token[] = [];
  let [line, lineStart] = [1, 0];
  while (scanner.next()) {
    for (let end; (end = source.indexOf('\n', lineStart)) >= 0 && end < scanner.start; line++) lineStart = end + 1;
    tokens.push({ text: scanner.token, line, column: scanner.start - lineStart + 1, depth: scanner.depth });
  }
  return tokens;
}
