// The `this` of a call of an imported function in CommonJS. tsc gives none to `f()` and `f?.()`, and gives the module's
// exports to `(f as any)()` and `f!()`. swc differs in all but the first.
import type { Expression, Identifier } from '@swc/core';
import { assertBindings } from './assert-bindings';
import type { Editor } from './editor';
import { helperCode } from './helpers';
import { bindingOf, unwrapped, walk, type Tree } from './syntax';

/** A call of this hides a callee from swc, which would take its `this` away. */
const BOUND = '$ts_bound$';

/** Finds the name in the usual spellings of these calls. */
const CALLEE =
  /(?<![\w$])([\w$]+)(?:\s*\?\.\s*[(<]|![(`])|(?<![\w$>)\]])\((?:<\w+>\s*)?([\w$]+)(?:\s+as\s[^()]*)?\)[(`]/g;

const importsOf = ({ program }: Tree): Identifier[] =>
  program.body.flatMap((item) => (item.type === 'ImportDeclaration' ? item.specifiers : [])).map(({ local }) => local);

/** It needs only the top level of the tree, and spares most files the parsing of the rest. */
export function mayCallImportsOddly(tree: Tree): boolean {
  const names = new Set(importsOf(tree).map(({ value }) => value));
  return (
    names.size > 0 && [...tree.text.matchAll(CALLEE)].some(([, bare, inBrackets]) => names.has(bare ?? inBrackets!))
  );
}

/** Edits the source, of which it needs the whole tree. Returns the code to append. */
export function markImportedCalls(editor: Editor): string {
  const { program } = editor.tree;
  const imports = new Set(importsOf(editor.tree).map(bindingOf));
  // The callee of an assertion may have been edited already, and it has no use for a `this`.
  const isAssert = assertBindings(program);
  walk(program, (node, parent) => {
    if (node.type !== 'CallExpression' && node.type !== 'TaggedTemplateExpression') return;
    const written = ('tag' in node ? node.tag : node.callee) as Expression;
    const callee = unwrapped(written);
    if (callee.type !== 'Identifier' || !imports.has(bindingOf(callee)) || isAssert(callee)) return;
    if (callee !== written) editor.replace(callee.span, `${BOUND}(${callee.value})`);
    // At the start of a line, `(0, f)` would continue the line before.
    else if (parent?.type === 'OptionalChainingExpression' && parent.base === node)
      editor.replace(callee.span, `_ts_unbound(${callee.value})`);
  });
  return helperCode(['_ts_unbound']);
}

/** Edits the output, and leaves all else in its place. */
export const withoutCallMarks = (code: string): string => code.replaceAll(BOUND, ' '.repeat(BOUND.length));
