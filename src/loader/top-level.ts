import type { ParserConfig } from '@swc/core';
import { Scanner } from '../declare/scanner';
import { parse, type Tree } from './syntax';

/** Braces after these hold names, which a reader of the top level needs. */
const BEFORE_NAMES = new Set(['import', 'export', 'type', 'const', 'let', 'var', 'with', 'assert', ',']);

/**
 * The tree of a file's top-level statements, with bodies and object literals left empty. Handing a whole tree from swc
 * to JavaScript takes twice as long as compiling the file, and most files need no more than this.
 */
export function parseTopLevel(text: string, parser: ParserConfig): Tree | undefined {
  // The scanner does not know JSX. Wherever else it errs, brackets do not match, and swc refuses the result.
  const shallow = parser.syntax === 'typescript' && !parser.tsx && parse(withEmptyBraces(text), parser);
  return shallow ? { ...shallow, text } : parse(text, parser);
}

function withEmptyBraces(text: string): string {
  const scanner = new Scanner(text);
  let [result, heading] = ['', ''];
  while (scanner.next()) {
    const { token, previous, depth, start } = scanner;
    if (scanner.isWord && (previous === 'enum' || previous === 'namespace' || previous === 'module'))
      heading = previous;
    if (token !== '{') continue;
    const holdsStatements = heading === 'namespace' || heading === 'module';
    const holdsNames = heading === 'enum' || (BEFORE_NAMES.has(previous) && (depth === 0 || previous !== ','));
    heading = '';
    if (holdsStatements) continue;
    scanner.next();
    scanner.skipTo(depth, '}');
    if (!holdsNames) result += text.slice(result.length, start + 1) + ' '.repeat(scanner.start - start - 1);
  }
  return result + text.slice(result.length);
}
