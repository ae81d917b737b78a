import { runsOf } from '../model/lists';
import type { Paint } from './terminal';
import { counted, printable } from './text';

interface Edit {
  readonly sign: '+' | '-' | ' ';
  readonly text: string;
}

const CONTEXT = 3;
/** A diff of up to this many lines is shown whole. */
const SHORT = 12;
const MAX_LINES = 200;
const MAX_LINE_LENGTH = 400;
/** Past this many pairs of lines, the two sides are shown one after the other instead of being aligned. */
const MAX_PAIRS = 4_000_000;

/** The lines that differ with a little context, signed as node:assert signs them. */
export function diffLines(actual: string, expected: string, paint: Paint): string[] {
  const edits = align(actual.split('\n'), expected.split('\n'));
  const counterparts = counterpartsOf(edits);
  const isNear = (index: number): boolean =>
    edits.length <= SHORT ||
    edits.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some(({ sign }) => sign !== ' ');
  const lines = edits.flatMap((edit, index) => {
    if (isNear(index)) return [editLine(edit, counterparts.get(edit) ?? '', paint)];
    return index === 0 || isNear(index - 1) ? [paint('dim', '  ...')] : [];
  });
  const cut = lines.splice(MAX_LINES).length;
  const legend = `${paint('green', '+ actual')} ${paint('red', '- expected')}`;
  return [legend, ...lines, ...(cut > 0 ? [paint('dim', `  ... and ${counted(cut, 'more line')}`)] : [])];
}

/** For each line, the one that it replaces or is replaced by: where `+` lines meet `-` lines, they pair up in order. */
function counterpartsOf(edits: readonly Edit[]): Map<Edit, string> {
  const counterparts = new Map<Edit, string>();
  const runs = runsOf(edits, ({ sign }) => sign);
  for (const [index, added] of runs.entries()) {
    const removed = runs[index + 1];
    if (added[0]!.sign !== '+' || removed?.[0]!.sign !== '-') continue;
    for (const [nth, edit] of added.slice(-removed.length).entries()) {
      counterparts.set(edit, removed[nth]!.text).set(removed[nth]!, edit.text);
    }
  }
  return counterparts;
}

/** A long line is cut around the place where it parts from its counterpart. */
function editLine({ sign, text }: Edit, other: string, paint: Paint): string {
  let from = 0;
  if (text.length > MAX_LINE_LENGTH) {
    while (from < text.length && text[from] === other[from]) from++;
    from = Math.max(0, from - 40);
  }
  const to = from + MAX_LINE_LENGTH;
  const line = `${sign} ${from > 0 ? '...' : ''}${printable(text.slice(from, to))}${to < text.length ? '...' : ''}`;
  return sign === ' ' ? line : paint(sign === '+' ? 'green' : 'red', line);
}

// The last item of a list has no comma, and that alone does not make it another line.
const keyOf = (line: string): string => line.replace(/(,| \+)$/, '');
const signed = (sign: Edit['sign'], lines: readonly string[]): Edit[] => lines.map((text) => ({ sign, text }));

function align(actual: readonly string[], expected: readonly string[]): Edit[] {
  const shorter = Math.min(actual.length, expected.length);
  let head = 0;
  while (head < shorter && actual[head] === expected[head]) head++;
  let tail = 0;
  while (tail < shorter - head && actual.at(-1 - tail) === expected.at(-1 - tail)) tail++;
  return [
    ...signed(' ', actual.slice(0, head)),
    ...alignByCommonLines(actual.slice(head, actual.length - tail), expected.slice(head, expected.length - tail)),
    ...signed(' ', actual.slice(actual.length - tail)),
  ];
}

/** Keeps the longest common subsequence. */
function alignByCommonLines(actual: readonly string[], expected: readonly string[]): Edit[] {
  const edits: Edit[] = [];
  let [row, column] = [0, 0];
  if (actual.length * expected.length <= MAX_PAIRS) {
    const [left, right] = [actual.map(keyOf), expected.map(keyOf)];
    const common = Array.from({ length: left.length + 1 }, () => new Uint16Array(right.length + 1));
    for (let i = left.length - 1; i >= 0; i--) {
      const [here, below] = [common[i]!, common[i + 1]!];
      for (let j = right.length - 1; j >= 0; j--) {
        here[j] = left[i] === right[j] ? below[j + 1]! + 1 : Math.max(below[j]!, here[j + 1]!);
      }
    }
    while (row < left.length && column < right.length) {
      if (left[row] === right[column]) {
        edits.push({ sign: ' ', text: actual[row++]! });
        column++;
      } else if (common[row + 1]![column]! >= common[row]![column + 1]!) {
        edits.push({ sign: '+', text: actual[row++]! });
      } else {
        edits.push({ sign: '-', text: expected[column++]! });
      }
    }
  }
  return [...edits, ...signed('+', actual.slice(row)), ...signed('-', expected.slice(column))];
}
