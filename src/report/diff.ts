import { diffArrays } from 'diff';
import { printable } from '../model/ids';
import { runsOf } from '../model/lists';
import type { Paint } from './terminal';
import { counted } from './text';

interface DiffLine {
  readonly sign: '+' | '-' | ' ';
  readonly text: string;
}

const CONTEXT = 3;
/** A diff of up to this many lines is shown whole. */
const SHORT = 12;
const MAX_LINES = 200;
const MAX_LINE_LENGTH = 400;
/** Past either, the library gives up, and the two sides are shown one after the other. */
const LIMITS = { maxEditLength: 20_000, timeout: 1000 };

/** The lines that differ, with a little context and the lines that enclose them, signed as node:assert signs them. */
export function diffLines(actual: string, expected: string, paint: Paint): string[] {
  const edits = align(actual.split('\n'), expected.split('\n'));
  const counterparts = counterpartsOf(edits);
  const enclosing = enclosingChanges(edits);
  const isNear = (index: number): boolean =>
    edits.length <= SHORT ||
    enclosing.has(index) ||
    edits.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some(({ sign }) => sign !== ' ');
  const lines = edits.flatMap((edit, index) => {
    if (isNear(index)) return [editLine(edit, counterparts.get(edit) ?? '', paint)];
    return index === 0 || isNear(index - 1) ? [paint('dim', '  ...')] : [];
  });
  const cut = lines.splice(MAX_LINES).length;
  const legend = `${paint('green', '+ actual')} ${paint('red', '- expected')}`;
  return [legend, ...lines, ...(cut > 0 ? [paint('dim', `  ... and ${counted(cut, 'more line')}`)] : [])];
}

/** The indexes of the lines that open what a change is inside of, as their indentation tells. They spell its path. */
function enclosingChanges(edits: readonly DiffLine[]): Set<number> {
  const enclosing = new Set<number>();
  let inside = 0;
  for (let index = edits.length - 1; index >= 0; index--) {
    const { sign, text } = edits[index]!;
    const indent = text.search(/\S|$/);
    if (sign !== ' ') inside = indent;
    else if (indent < inside && /[[{:]$/.test(text)) {
      enclosing.add(index);
      inside = indent;
    }
  }
  return enclosing;
}

/** For each line, the one that it replaces or is replaced by: where `+` lines meet `-` lines, they pair up in order. */
function counterpartsOf(edits: readonly DiffLine[]): Map<DiffLine, string> {
  const counterparts = new Map<DiffLine, string>();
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
function editLine({ sign, text: own }: DiffLine, counterpart: string, paint: Paint): string {
  const [text, other] = sign === ' ' ? [own, counterpart] : toldApart(own, counterpart);
  let from = 0;
  if (text.length > MAX_LINE_LENGTH) {
    while (from < text.length && text[from] === other[from]) from++;
    from = Math.max(0, from - 40);
  }
  const to = from + MAX_LINE_LENGTH;
  const line = `${sign} ${from > 0 ? '...' : ''}${printable(text.slice(from, to))}${to < text.length ? '...' : ''}`;
  return sign === ' ' ? line : paint(sign === '+' ? 'green' : 'red', line);
}

/** Two lines that differ only in what a terminal does not show, such as a no-break space, get that spelt out. */
function toldApart(text: string, other: string): [string, string] {
  const look = (line: string): string =>
    keyOf(line)
      .replace(/\p{Zs}/gu, ' ')
      .replace(/\p{DI}/gu, '');
  const [looks, otherLooks] = [look(text), look(other)];
  if (looks.normalize() !== otherLooks.normalize()) return [text, other];
  const unclear = looks === otherLooks ? /(?! )[\p{Zs}\p{DI}]/gu : /\P{ASCII}/gu;
  return [text.replace(unclear, codeOf), other.replace(unclear, codeOf)];
}

function codeOf(character: string): string {
  const code = character.codePointAt(0)!.toString(16);
  return code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, '0')}`;
}

// The last item of a list has no comma, and that alone does not make it another line.
const keyOf = (line: string): string => line.replace(/(,| \+)$/, '');
const signed = (sign: DiffLine['sign'], lines: readonly string[]): DiffLine[] => lines.map((text) => ({ sign, text }));

function align(actual: string[], expected: string[]): DiffLine[] {
  // The common head is set aside, so that a diff which is given up on still starts where the sides part.
  let head = 0;
  while (head < actual.length && actual[head] === expected[head]) head++;
  const lines = signed(' ', actual.slice(0, head));
  let [left, right] = [head, head];
  const changes = diffArrays(actual.slice(head).map(keyOf), expected.slice(head).map(keyOf), LIMITS) ?? [];
  const aligned = changes.flatMap(({ added, removed, count }) => {
    if (added) return signed('-', expected.slice(right, (right += count)));
    if (!removed) right += count;
    return signed(removed ? '+' : ' ', actual.slice(left, (left += count)));
  });
  return [...lines, ...aligned, ...signed('+', actual.slice(left)), ...signed('-', expected.slice(right))];
}
