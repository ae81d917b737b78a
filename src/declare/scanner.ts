const GAP = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
const ASCII_WORD = /[\w$]+(?![\w$\\\u0080-\uffff])/y;
const WORD = /(?:[\p{ID_Continue}$\u200c\u200d]|\\u[\da-fA-F]{4}|\\u\{[\da-fA-F]+\})+/uy;
const STRING = /'(?:[^'\\\n]|\\\r\n|\\[^])*'|"(?:[^"\\\n]|\\\r\n|\\[^])*"/y;
const REGEXP = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/[a-z]*/y;
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[^]|\$(?!\{))*/y;
const LONG_PUNCTUATION = /\.\.\.|=>|\+\+|--/y;
const BEFORE_AN_OPERAND = new Set(
  'await case delete do else in instanceof new of return throw typeof void yield'.split(' '),
);
const BEFORE_A_CONDITION = new Set(['if', 'for', 'while', 'with']);

/**
 * Splits JavaScript or TypeScript into tokens, just well enough to match brackets and to read names. A real parser
 * would add tens of milliseconds to the start of every test process.
 */
export class Scanner {
  /** The current token; empty at the end. A string, a template or a regular expression is one token. */
  token = '';
  previous = '';
  /** Where the current token starts. */
  start = 0;
  /** Where the spaces and comments before it start. */
  gapStart = 0;
  isWord = false;
  /** How many brackets are open around it. A bracket itself stands outside its pair. */
  depth = 0;
  #end = 0;
  #slashDivides = false;
  /** For each open bracket, whether a slash after its closing one divides. */
  readonly #open: boolean[] = [];

  constructor(readonly source: string) {}

  next(): string {
    const before = this.token;
    const gapStart = this.#end;
    const start = this.#match(GAP, gapStart);
    const first = this.source[start] ?? '';
    const wordEnd =
      this.#match(ASCII_WORD, start) ||
      (first === '\\' || /[\w$\u0080-\uffff]/.test(first) ? this.#match(WORD, start) : 0);
    const literalEnd = wordEnd || this.#literalEnd(first, start);
    this.#end = literalEnd || this.#match(LONG_PUNCTUATION, start) || start + first.length;
    this.token = this.source.slice(start, this.#end);
    [this.previous, this.start, this.gapStart, this.isWord] = [before, start, gapStart, wordEnd > 0];

    if (literalEnd) this.#slashDivides = before === '.' || !BEFORE_AN_OPERAND.has(this.token);
    else if (first === ')' || first === ']' || first === '}') this.#slashDivides = this.#open.pop() ?? false;
    else if (this.token !== '++' && this.token !== '--') this.#slashDivides = false;
    this.depth = this.#open.length;
    if (first === '(' || first === '[') this.#open.push(!BEFORE_A_CONDITION.has(before));
    else if (first === '{') this.#open.push('=([,:?'.includes(before));
    return this.token;
  }

  /** Moves to the first of `tokens` at this depth, or to whatever ends the brackets around it. */
  skipTo(depth: number, ...tokens: string[]): void {
    while (this.token && this.depth >= depth && !(this.depth === depth && tokens.includes(this.token))) this.next();
  }

  /** Where the match ends, or 0 when there is none. */
  #match(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.source) ? pattern.lastIndex : 0;
  }

  #literalEnd(first: string, start: number): number {
    if (first === "'" || first === '"') return this.#match(STRING, start);
    if (first === '/' && !this.#slashDivides) return this.#match(REGEXP, start);
    return first === '`' ? this.#templateEnd(start) : 0;
  }

  #templateEnd(start: number): number {
    let at = this.#match(TEMPLATE_TEXT, start + 1);
    while (this.source[at] === '$') {
      const inner = new Scanner(this.source);
      inner.#end = at + 1;
      inner.next();
      inner.skipTo(0, '}');
      at = this.#match(TEMPLATE_TEXT, inner.#end);
    }
    return Math.min(at + 1, this.source.length);
  }
}

const ESCAPE = /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|x([\da-f]{2})|(\r\n|[^]))/gi;
const ESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', 0: '\0' };

/** The name that a word or a quoted string stands for. */
export function nameOf(token: string): string {
  const text = token[0] === "'" || token[0] === '"' ? token.slice(1, -1) : token;
  if (!text.includes('\\')) return text;
  return text.replace(ESCAPE, (_, long?: string, short?: string, byte?: string, other: string = '') => {
    const hex = long ?? short ?? byte;
    return hex ? String.fromCodePoint(parseInt(hex, 16)) : (ESCAPED[other] ?? other.replace(/[\r\n\u2028\u2029]+/, ''));
  });
}
