import type { ParserConfig } from '@swc/core';
import { Scanner } from '../declare/scanner';
import { mayHaveDecorators } from './files';
import { parse, type Tree } from './syntax';

/** Braces after these hold names, which a reader of the top level needs. */
const BEFORE_NAMES = new Set(['import', 'export', 'type', 'const', 'let', 'var', 'with', 'assert', ',']);

/** At the start of a line, these end a statement that has no semicolon. */
const STATEMENTS = new Set(
  'abstract async class const declare enum export function import interface let module namespace type var'.split(' '),
);

export interface FileTree extends Tree {
  /** The file may have decorators or `accessor` fields, so nothing of it was left out. */
  readonly mayDecorate: boolean;
}

/**
 * The tree of a file. Where it has no decorators, its bodies and computed values are left out: handing a whole tree
 * from swc to JavaScript takes twice as long as compiling the file, and only the top level is needed then.
 */
export function parseFile(text: string, parser: ParserConfig): FileTree | undefined {
  // The scanner does not know JSX. Wherever else it errs, brackets do not match, and swc refuses the result.
  const canScan = parser.syntax === 'typescript' && !parser.tsx && !/^[ \t]*@/m.test(text);
  const emptied = canScan && !importsUs(text) ? topLevelOf(text) : undefined;
  const shallow = emptied !== undefined && parse(emptied, parser);
  return shallow ? { ...shallow, text, mayDecorate: false } : parseWholeFile(text, parser);
}

/** A test file may also apply decorators by calling them. */
const importsUs = (text: string): boolean => /['"]testjig\b/.test(text);

export function parseWholeFile(text: string, parser: ParserConfig): FileTree | undefined {
  const tree = parse(text, parser);
  return tree && { ...tree, mayDecorate: importsUs(text) || mayHaveDecorators(text) || /\baccessor\s/.test(text) };
}

/** A stretch of the text that the parser is spared, and what stands in its place. */
interface Cut {
  readonly start: number;
  readonly end: number;
  readonly filler: string;
}

/** The text with spaces for all that is below its top level. `undefined` when something down there matters. */
function topLevelOf(text: string): string | undefined {
  const scanner = new Scanner(text);
  const cuts: Cut[] = [];
  let heading = '';
  let braces: { start: number; depth: number; holdsNames: boolean } | undefined;
  /** A top-level `const` whose end has not come yet, from the end of its name. */
  let constant: { start: number; cutsBefore: number; isComputed: boolean } | undefined;
  let isAfterComma = false;

  while (scanner.next()) {
    const { token, previous, depth, start, isWord } = scanner;
    if (token === '@' || (previous === 'accessor' && (isWord || /^[#['"]/.test(token)))) return undefined;
    // An enum inside a function may use the values of other files too.
    if (previous === 'enum' && isWord && braces) return undefined;
    if (braces) {
      if (depth > braces.depth) continue;
      if (!braces.holdsNames) cuts.push({ start: braces.start, end: start, filler: '' });
      braces = undefined;
    } else if (token === '{') {
      const holdsNames = heading === 'enum' || (BEFORE_NAMES.has(previous) && (depth === 0 || previous !== ','));
      if (heading !== 'namespace' && heading !== 'module') braces = { start: start + 1, depth, holdsNames };
      heading = '';
    } else if (isWord ? /^(enum|namespace|module)$/.test(previous) : previous === 'module' && /^['"]/.test(token)) {
      heading = previous;
    }
    if (depth > 0) continue;

    if (constant && (token === ';' || (STATEMENTS.has(token) && text.slice(scanner.gapStart, start).includes('\n')))) {
      const cut = { start: constant.start, end: scanner.gapStart, filler: '=[];' };
      if (constant.isComputed && cut.end - cut.start > cut.filler.length)
        cuts.splice(constant.cutsBefore, Infinity, cut);
      constant = undefined;
    } else if (constant) {
      constant.isComputed ||= token === '=>' || (token === '(' && /[\w$>]$/.test(previous));
      // The statement may declare another name.
      if ((isAfterComma && /^[=:]$/.test(token)) || (previous === ',' && /^[{[]$/.test(token))) constant = undefined;
    } else if (
      previous === 'const' &&
      isWord &&
      token !== 'enum' &&
      /^\s*[:=]/.test(text.slice(start + token.length, start + token.length + 8))
    ) {
      constant = { start: start + token.length, cutsBefore: cuts.length, isComputed: false };
    }
    isAfterComma = previous === ',';
  }
  const parts = cuts.map(
    ({ start, end, filler }, index) => text.slice(cuts[index - 1]?.end, start) + filler.padEnd(end - start),
  );
  return parts.join('') + text.slice(cuts.at(-1)?.end);
}
