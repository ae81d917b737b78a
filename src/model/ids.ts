import { types } from 'node:util';

// Control characters, line breaks, lone surrogates and the marks that turn text around.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** The id of a value that spells itself the same way on every run. Others are named by their place. */
export function idOfValue(value: unknown): string | undefined {
  if (typeof value === 'function') return value.name || undefined;
  if (typeof value === 'symbol') return value.description;
  if (types.isRegExp(value)) return value.source;
  return typeof value === 'object' && value !== null ? undefined : String(value);
}

/** A user's text on one line, with nothing in it that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return ESCAPES[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`);
  });
}

/** Numbers the ids that repeat, as pytest does, never into an id that is taken: `a0`, `a1`, and `1_0`, `1_1`. */
export function unique(ids: readonly string[]): readonly string[] {
  const taken = new Set<string>();
  const nextNumbers = new Map<string, number>();
  for (const id of ids) {
    if (taken.has(id)) nextNumbers.set(id, 0);
    taken.add(id);
  }
  if (!nextNumbers.size) return ids;
  return ids.map((id) => {
    let number = nextNumbers.get(id);
    if (number === undefined) return id;
    const stem = /\d$/.test(id) ? `${id}_` : id;
    while (taken.has(stem + number)) number++;
    nextNumbers.set(id, number + 1);
    taken.add(stem + number);
    return stem + number;
  });
}
