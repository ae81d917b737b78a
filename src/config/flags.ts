import { parseArgs, type ParseArgsConfig } from 'node:util';
import { closest } from '../model/closest';
import { UsageError, show } from '../model/errors';
import type { GivenFlags } from '../model/settings';

export interface Flag {
  /** What `--help` calls its value. A flag without one is a switch. */
  readonly value?: string;
  /** The value may be left out, so it counts only after `=`. */
  readonly optional?: boolean;
  /** Every mention counts, and not only the last. `valuesOf` gives them. */
  readonly repeatable?: boolean;
  readonly help: string;
}

/** Flags by their spelling, dashes included. */
export type Flags = Readonly<Record<string, Flag>>;

export interface Arguments {
  readonly given: GivenFlags;
  readonly unknown: readonly string[];
  readonly positionals: readonly string[];
}

/** The flags that work under any runner. */
export const SETTINGS_FLAGS: Flags = {
  '-k': { value: 'EXPR', help: 'Run the tests whose file, suite, name or mark matches: "orders and not slow"' },
  '-m': { value: 'EXPR', help: 'Run the tests whose marks match: "db and not slow"' },
  '--shuffle': { value: 'SEED', optional: true, help: 'Run in a random order, or in the order of that seed' },
  '--retries': { value: 'N', help: 'Try a failing test up to N more times' },
  '--timeout': { value: 'MS', help: 'Limit the body of each test that has no @timeout (0 for no limit)' },
  '--fixture-timeout': { value: 'MS', help: 'Limit each set-up and clean-up (default 120000; 0 for no limit)' },
};

/** Between the values of a repeated flag. No argument can hold it. */
const SEPARATOR = '\0';

export function readArguments(args: readonly string[], flags: Flags): Arguments {
  const given = new Map<string, string | true>();
  const unknown: string[] = [];
  const positionals: string[] = [];
  for (const token of parseArgs({ args: [...args], options: syntaxOf(flags), strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') positionals.push(token.value);
    if (token.kind !== 'option') continue;
    const flag = flags[token.rawName];
    if (flag) {
      const earlier = flag.repeatable ? valuesOf(given, token.rawName) : [];
      const value = valueOf(token, flag);
      given.delete(token.rawName);
      given.set(token.rawName, earlier.length > 0 ? [...earlier, value].join(SEPARATOR) : value);
    } else unknown.push(token.rawName);
  }
  return { given, unknown, positionals };
}

function syntaxOf(flags: Flags): ParseArgsConfig['options'] {
  return Object.fromEntries(
    Object.entries(flags).map(([spelling, { value, optional }]) => {
      const type = value && !optional ? 'string' : 'boolean';
      return spelling.startsWith('--') ? [spelling.slice(2), { type }] : [spelling, { type, short: spelling[1] }];
    }),
  );
}

function valueOf(token: { rawName: string; value?: string; inlineValue?: boolean }, flag: Flag): string | true {
  const { rawName, inlineValue } = token;
  // `parseArgs` leaves the sign of `-n=2` in the value.
  const value = inlineValue && !rawName.startsWith('--') ? token.value?.replace(/^=/, '') : token.value;
  if (!flag.value && value !== undefined) throw new UsageError(`${rawName} takes no value, and got ${show(value)}.`);
  const missing = value === undefined || (!inlineValue && /^--?[a-z]/i.test(value));
  if (missing && flag.value && !flag.optional) {
    throw new UsageError(`${rawName} needs a value: ${rawName} ${flag.value}`);
  }
  return value ?? true;
}

export function valuesOf(given: GivenFlags, spelling: string): string[] {
  const text = given.get(spelling);
  return typeof text === 'string' ? text.split(SEPARATOR) : [];
}

/** The value of a flag that counts something, if it was given. */
export function wholeNumber(given: GivenFlags, spelling: string): number | undefined {
  const text = given.get(spelling);
  if (typeof text !== 'string') return undefined;
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new UsageError(`${spelling} takes a whole number from 0 up, and got ${show(text)}.`);
}

export function unknownFlag(spelling: string, flags: Flags, otherwise: string): UsageError {
  const near = spelling.length > 2 ? closest(spelling, Object.keys(flags)) : undefined;
  return new UsageError(`There is no flag ${spelling}, and no config declares such an option.`, {
    remedy: near ? `Did you mean ${near}?` : otherwise,
  });
}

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
