import { UsageError } from '../model/errors';

// A backslash escapes only what needs it, so that a Windows path can be written as it is.
const PIECE = /(\s+)|'([^']*)'|"((?:\\.|[^"\\])*)"|\\([\s'"\\])|(['"])|(.)/gs;

/** Splits `TESTJIG_ARGS` as a shell would, and expands nothing. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [, space, single, double, escaped, unclosed, plain] of text.matchAll(PIECE)) {
    if (unclosed) throw new UsageError(`TESTJIG_ARGS opens a quote (${unclosed}) and does not close it: ${text}`);
    if (!space) word = (word ?? '') + (single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? plain);
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

/** The text that `splitWords` turns back into `words`. */
export function joinWords(words: readonly string[]): string {
  return words.map((word) => (/^[\w=.,:/-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&')}"`)).join(' ');
}
