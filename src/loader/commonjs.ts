// Makes swc's CommonJS behave as tsc's does. It edits the output, by the tree of that output.
import type { CallExpression, ImportDeclaration, ModuleItem } from '@swc/core';
import { EXPORTS } from '../model/patchable';
import { exportedName, importedName, isTypeOnlyImport } from './declarations';
import { declaredNames, isType } from './declared-names';
import { DEFINE, DEFINE_EXPORTS, defineExports } from './define-exports';
import type { Editor } from './editor';
import { exportAsValues } from './export-values';
import { isTypeScript } from './files';
import { helperCode, type Helper } from './helpers';
import type { CompileJob } from './prepare';
import { startOf, walk, type Node } from './syntax';

/** A call of this marks the place of an import that comes after a statement. */
const PLACE = '$import$';

/** swc moves all imports to the top, and tsc leaves each where it is. Edits the source. */
export function markLateImports(editor: Editor): void {
  const seen = new Set<string>();
  let isLate = false;
  for (const item of editor.tree.program.body) {
    const specifier = 'source' in item ? item.source?.value : undefined;
    if (specifier === undefined) isLate ||= !isType(item) && !isDirective(item);
    else if (!('typeOnly' in item && item.typeOnly) && !seen.has(specifier)) {
      seen.add(specifier);
      if (isLate) editor.insert(startOf(item), `;${PLACE}(${JSON.stringify(specifier)});`);
    }
  }
}

/** swc makes only a file with an import or an export strict. Edits the source. */
export function makeScriptStrict(editor: Editor): void {
  const { body } = editor.tree.program;
  const isModule = body.some(({ type }) => /^(Import|Export|TsExport)/.test(type));
  if (body[0] && !isModule) editor.insert(startOf(body[0]), "'use strict';");
}

export const isDirective = (item: ModuleItem): boolean =>
  item.type === 'ExpressionStatement' && item.expression.type === 'StringLiteral';

/** Returns the code to append. `source` are the statements that the user wrote. */
export function editCommonJs(
  editor: Editor,
  source: readonly ModuleItem[],
  { file, emit, hasLoader, forJest: hasLateRequires }: CompileJob,
): string {
  const helpers = new Set<Helper>();
  const call = (node: CallExpression, helper: Helper | ''): void => {
    if ('span' in node.callee) editor.overwrite(node.callee.span, helper);
    if (helper) helpers.add(helper);
  };
  const { body } = editor.tree.program;

  // Only where `import()` is compiled too can a `require` of swc's be below the top level.
  walk(body, (node, parent) => {
    if (node.type !== 'CallExpression') return hasLateRequires || /^(Variable|ExpressionStatement)/.test(node.type);
    const [name, specifier] = [calleeOf(node), requiredBy(node.arguments[0]?.expression)];
    if (!name.startsWith('_interop_require_') || specifier === undefined) return hasLateRequires;
    const isWildcard = name.startsWith('_interop_require_wildcard');
    const isBare = isWildcard && parent?.type === 'VariableDeclarator' && !asksForDefault(source, specifier);
    if (!emit.esModuleInterop) call(node, isBare ? '' : '_ts_default');
    else call(node, isWildcard ? '_ts_namespace' : '_ts_interop');
    // swc has one variable for all imports of a module. After tsc, one of names alone also finds inherited ones.
    if (emit.esModuleInterop && isWildcard && parent?.type === 'VariableDeclarator' && asksForNames(source, specifier))
      editor.insert(node.span.end - 1, ', true');
    return false;
  });
  restoreLateImports(editor, body);

  const order = exportOrder(source);
  const definition = body.map(expressionOf).find((node) => definesExports(node, order));
  if (!definition) return helperCode(helpers);
  const isSingle = definition.arguments.length === 3;
  if ('span' in definition.callee) editor.overwrite(definition.callee.span, DEFINE);
  // JavaScript may assign to a function or a class at any time.
  const values = isTypeScript(file) ? exportAsValues(editor, definition, source) : [];
  // Each function that a file brings along is one more for V8 to compile in every process.
  const define = hasLoader ? `globalThis[globalThis.Symbol.for('${DEFINE_EXPORTS}')]` : `(${defineExports})`;
  return [
    helperCode(helpers),
    `function ${DEFINE}(...args) { ${DEFINE}.loaded = ${define}('${EXPORTS}', ${JSON.stringify(order)}, ${JSON.stringify(values)}, ...args); }`,
    // Node reads the names of the exports from the text, and swc's hint for that is missing when there is only one.
    isSingle ? `0 && (exports[${JSON.stringify(literalOf(definition.arguments[1]?.expression))}] = 0);` : '',
    `${DEFINE}.loaded();\n`,
  ].join('\n');
}

const expressionOf = (item: ModuleItem): Node | undefined =>
  item.type === 'ExpressionStatement' ? item.expression : undefined;
const literalOf = (node: Node | undefined): string | undefined =>
  node?.type === 'StringLiteral' ? node.value : undefined;

function calleeOf({ callee }: CallExpression): string {
  const nameOf = (node: { type: string }): string =>
    node.type === 'Identifier' ? (node as { value?: string }).value! : '';
  return callee.type === 'MemberExpression' ? `${nameOf(callee.object)}.${nameOf(callee.property)}` : nameOf(callee);
}

function argumentOf(node: Node | undefined, callee: string): string | undefined {
  return node?.type === 'CallExpression' && calleeOf(node) === callee
    ? literalOf(node.arguments[0]?.expression)
    : undefined;
}

const requiredBy = (node: Node | undefined): string | undefined => argumentOf(node, 'require');

function definesExports(node: Node | undefined, names: readonly string[]): node is CallExpression {
  if (node?.type !== 'CallExpression' || !names.length) return false;
  const [target, second] = node.arguments.map(({ expression }) => expression);
  if (target?.type !== 'Identifier' || target.value !== 'exports') return false;
  return (
    calleeOf(node) === '_export' || (calleeOf(node) === 'Object.defineProperty' && names.includes(literalOf(second)!))
  );
}

function asksForDefault(source: readonly ModuleItem[], specifier: string): boolean {
  return source
    .filter((item) => 'source' in item && item.source?.value === specifier)
    .flatMap((item) => (item as ImportDeclaration).specifiers ?? [])
    .some((node) => ('orig' in node ? (node.orig as { value: string }).value : importedName(node)) === 'default');
}

function asksForNames(source: readonly ModuleItem[], specifier: string): boolean {
  const isName = (node: Node): boolean => !['default', '*'].includes(importedName(node));
  return source.some(
    (item) =>
      item.type === 'ImportDeclaration' &&
      item.source.value === specifier &&
      !item.typeOnly &&
      item.specifiers.some((node) => !isTypeOnlyImport(node, item)) &&
      item.specifiers.every(isName),
  );
}

/** The order of the keys after tsc: that of the source, but with function declarations after the rest, and then `default`. */
function exportOrder(source: readonly ModuleItem[]): string[] {
  const functions = new Set(
    source
      .map((item) => (item.type === 'ExportDeclaration' ? item.declaration : item))
      .filter(({ type }) => type === 'FunctionDeclaration')
      .flatMap(declaredNames),
  );
  const ranked = source.flatMap((item): (readonly [name: string, rank: number])[] => {
    switch (item.type) {
      case 'ExportDeclaration': {
        const { declaration } = item;
        const names = declaration.type === 'TsEnumDeclaration' ? [declaration.id.value] : declaredNames(item);
        return names.map((name) => [name, functions.has(name) ? 1 : 0]);
      }
      case 'ExportNamedDeclaration':
        return item.specifiers.map((node) => [
          exportedName(node),
          !item.source && 'orig' in node && functions.has(node.orig.value) ? 1 : 0,
        ]);
      case 'ExportDefaultDeclaration':
        return [['default', item.decl.type === 'FunctionExpression' ? 1 : 2]];
      case 'TsImportEqualsDeclaration':
        return item.isExport ? [[item.id.value, 0]] : [];
      default:
        return item.type === 'ExportDefaultExpression' ? [['default', 2]] : [];
    }
  });
  return [...new Set(ranked.sort((a, b) => a[1] - b[1]).map(([name]) => name))];
}

function restoreLateImports(editor: Editor, body: readonly ModuleItem[]): void {
  for (const [index, item] of body.entries()) {
    const specifier = argumentOf(expressionOf(item), PLACE);
    if (specifier === undefined) continue;
    const at = body.findIndex((statement) => loads(statement, specifier));
    const hoisted = body[at];
    editor.overwrite(item.span, '');
    if (!hoisted || at > index) continue;
    const [name = ''] = declaredNames(hoisted);
    const above = body.slice(at + 1, index);
    // A use above the import fails after tsc. Here the module is loaded for it: at the top, or when a function needs it.
    if (!uses(above, name, { inFunctions: true })) editor.move(hoisted.span, item.span.start);
    else if (!uses(above, name, { inFunctions: false })) {
      const { start, end } = hoisted.span;
      editor.replace({ start, end: editor.find(start, /=/).end }, `const $load${name} = () =>`);
      editor.insert(
        end,
        ` let ${name} = new globalThis.Proxy({}, { get: (_, key) => (${name} = $load${name}())[key] });`,
      );
      editor.insert(item.span.start, `${name} = $load${name}();`);
    }
  }
}

/** Whether a statement is one of swc's for an import: a `require`, bare or in the calls of helpers. */
function loads(statement: ModuleItem, specifier: string): boolean {
  let node = statement.type === 'VariableDeclaration' ? statement.declarations[0]?.init : expressionOf(statement);
  while (node?.type === 'CallExpression' && calleeOf(node).startsWith('_')) node = node.arguments[0]?.expression;
  return requiredBy(node) === specifier;
}

function uses(statements: readonly ModuleItem[], name: string, { inFunctions }: { inFunctions: boolean }): boolean {
  let isUsed = false;
  walk(statements, (node) => {
    isUsed ||= node.type === 'Identifier' && node.value === name;
    return inFunctions || !/Function|Method|Constructor/.test(node.type);
  });
  return isUsed;
}
