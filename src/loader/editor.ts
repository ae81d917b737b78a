import type { Span } from '@swc/core';
import type { Tree } from './syntax';

type Range = Pick<Span, 'start' | 'end'>;

interface Position {
  line: number;
  column: number;
}

/** Puts text, or another range of the original, in the place of a range. */
interface Edit extends Range {
  readonly content: string | Range;
}

/** A stretch of the edited text: where it starts, and where it is from. New text is all from one offset. */
interface Piece {
  readonly at: number;
  readonly from: number;
  readonly length: number;
  readonly isNew: boolean;
}

export interface Edited {
  readonly text: string;
  /** Whether the edits left everything else at its line and column. */
  readonly keepsPositions: boolean;
  toOriginal(position: Position): Position;
  toEdited(position: Position): Position;
}

/**
 * Changes a text at the positions that its tree gives. swc can compile a changed tree too, but that takes ten times as
 * long as compiling text, and loses the comments.
 */
export class Editor {
  readonly #edits: Edit[] = [];

  constructor(readonly tree: Tree) {}

  textOf({ start, end }: Range): string {
    return this.tree.text.slice(this.tree.offsetOf(start), this.tree.offsetOf(end));
  }

  /** A name for a new variable, which the text has nowhere. */
  freeName(wanted: string): string {
    return this.tree.text.includes(wanted) ? this.freeName(`${wanted}_`) : wanted;
  }

  /** Insertions at one position come out in the order in which they were made. */
  insert(position: number, text: string): void {
    this.#edits.push({ ...this.#offsets({ start: position, end: position }), content: text });
  }

  replace(range: Range, text: string): void {
    this.#edits.push({ ...this.#offsets(range), content: text });
  }

  /** As `replace`, but pads the text with the spaces and line breaks that keep the rest in its place. */
  overwrite(range: Range, text: string): void {
    const blank = this.textOf(range).replace(/./g, ' ');
    this.replace(range, text + blank.replace(new RegExp(`^ {0,${text.length}}`), ''));
  }

  /** The first match of `pattern` at or after a position. For the keywords that have no node of their own. */
  find(position: number, pattern: RegExp): Range {
    const from = this.tree.offsetOf(position);
    const search = new RegExp(`\\/\\*[^]*?\\*\\/|\\/\\/.*|(${pattern.source})`, 'g');
    search.lastIndex = from;
    let match = search.exec(this.tree.text)!;
    while (match[1] === undefined) match = search.exec(this.tree.text)!;
    const positionOf = (offset: number): number => position + Buffer.byteLength(this.tree.text.slice(from, offset));
    return { start: positionOf(match.index), end: positionOf(search.lastIndex) };
  }

  /** Moves a range, with the edits that are inside it. */
  move(range: Range, position: number): void {
    this.#edits.push({ ...this.#offsets({ start: position, end: position }), content: this.#offsets(range) });
    this.replace(range, '');
  }

  finish(): Edited {
    const original = this.tree.text;
    const edits = this.#edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
    const pieces: Piece[] = [];
    let text = '';
    const add = (part: string, from: number, isNew: boolean): void => {
      if (part) pieces.push({ at: text.length, from, length: part.length, isNew });
      text += part;
    };
    const copy = ({ start, end }: Range, inside: readonly Edit[]): void => {
      let done = start;
      for (const edit of inside) {
        if (edit.start < done) continue;
        add(original.slice(done, edit.start), done, false);
        const { content } = edit;
        if (typeof content === 'string') add(content, edit.start, true);
        else
          copy(
            content,
            edits.filter((inner) => isInside(inner, content)),
          );
        done = edit.end;
      }
      add(original.slice(done, end), done, false);
    };
    copy({ start: 0, end: original.length }, edits);

    const keepsPositions = edits.every(
      ({ start, end, content }) =>
        typeof content === 'string' && content.replace(/./g, ' ') === original.slice(start, end).replace(/./g, ' '),
    );
    const [before, after] = [new Lines(original), new Lines(text)];
    const inOriginalOrder = pieces.toSorted((a, b) => a.from - b.from);
    return {
      text,
      keepsPositions,
      toOriginal(position) {
        const offset = after.offsetOf(position);
        const { at, from, isNew } = pieces[lastAtOrBefore(pieces.length, (index) => pieces[index]!.at, offset)]!;
        return before.positionOf(isNew ? from : from + offset - at);
      },
      toEdited(position) {
        const offset = before.offsetOf(position);
        const index = lastAtOrBefore(pieces.length, (each) => inOriginalOrder[each]!.from, offset);
        const { at, from, length } = inOriginalOrder[index]!;
        return after.positionOf(at + Math.min(offset - from, length));
      },
    };
  }

  #offsets({ start, end }: Range): Range {
    return { start: this.tree.offsetOf(start), end: this.tree.offsetOf(end) };
  }
}

/** What is inserted at either end of a range stays behind, and so does the removal of the range itself. */
function isInside(edit: Range, { start, end }: Range): boolean {
  return (
    edit.start >= start &&
    edit.end <= end &&
    edit.start < end &&
    edit.end > start &&
    edit.end - edit.start < end - start
  );
}

/** Turns offsets into lines and columns, which count from 0, and back. */
export class Lines {
  #found?: number[];

  constructor(readonly text: string) {}

  get #starts(): number[] {
    return (this.#found ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)]);
  }

  offsetOf({ line, column }: Position): number {
    return (this.#starts[line] ?? this.text.length) + column;
  }

  positionOf(offset: number): Position {
    const starts = this.#starts;
    const line = lastAtOrBefore(starts.length, (index) => starts[index]!, offset);
    return { line, column: offset - starts[line]! };
  }
}

function lastAtOrBefore(count: number, valueAt: (index: number) => number, limit: number): number {
  let [low, high] = [0, count - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (valueAt(middle) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
