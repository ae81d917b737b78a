// The `mappings` of a source map, for a map with one source.

/** A place in the output, and the place in the source that it came from. Lines and columns count from 0. */
export interface Mapping {
  line: number;
  column: number;
  source?: { line: number; column: number };
  name?: number;
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

export function decodeMappings(text: string): Mapping[] {
  const mappings: Mapping[] = [];
  const last = [0, 0, 0, 0, 0];
  for (const [line, segments] of text.split(';').entries()) {
    last[0] = 0;
    for (const segment of segments ? segments.split(',') : []) {
      let [fields, value, shift] = [0, 0, 0];
      for (const character of segment) {
        const digit = DIGITS.indexOf(character);
        value |= (digit & 31) << shift;
        shift += 5;
        if (digit & 32) continue;
        last[fields++]! += value & 1 ? -(value >>> 1) : value >>> 1;
        value = shift = 0;
      }
      const source = fields > 1 ? { line: last[2]!, column: last[3]! } : undefined;
      mappings.push({ line, column: last[0]!, source, name: fields > 4 ? last[4] : undefined });
    }
  }
  return mappings;
}

export function encodeMappings(mappings: readonly Mapping[]): string {
  const last = [0, 0, 0, 0, 0];
  let [text, lastLine] = ['', 0];
  for (const { line, column, source, name } of mappings.toSorted((a, b) => a.line - b.line || a.column - b.column)) {
    if (line > lastLine) last[0] = 0;
    text += line > lastLine ? ';'.repeat(line - lastLine) : text && ',';
    lastLine = line;
    const fields = source ? [column, 0, source.line, source.column] : [column];
    if (name !== undefined) fields.push(name);
    for (const [index, field] of fields.entries()) {
      const change = field - last[index]!;
      last[index] = field;
      let rest = change < 0 ? (-change << 1) | 1 : change << 1;
      for (; rest > 31; rest >>>= 5) text += DIGITS[(rest & 31) | 32];
      text += DIGITS[rest];
    }
  }
  return text;
}
