// After tsc, a module's own exports are plain values on `exports`, which sinon, `jest.spyOn` and node:test's mocks need.
// An exported variable even lives there, so the module itself sees what is assigned from outside. This edits swc's
// output, which has getters and local variables.
import type { CallExpression, Identifier, ModuleItem } from '@swc/core';
import { exportedName } from './declarations';
import { boundIdentifiers, declaredNames } from './declared-names';
import type { Editor } from './editor';
import { bindingOf, keyName, walk, type Node } from './syntax';

/**
 * Returns the exports that can be plain values. `definition` is swc's call that defines the getters, and `source` are
 * the statements that the user wrote.
 */
export function exportAsValues(editor: Editor, definition: CallExpression, source: readonly ModuleItem[]): string[] {
  const locals = localsBehind(definition);
  const variables = new Set(
    source
      .filter((item) => item.type === 'ExportDeclaration' && item.declaration.type === 'VariableDeclaration')
      .flatMap(declaredNames),
  );
  const moving = new Map([...locals].filter(([name]) => variables.has(name)));
  const hasMoved = moving.size > 0 && moveToExports(editor, definition, moving);
  const moved = new Set([...moving.values()].map(bindingOf));
  const changing = changingExports(source);
  return [...locals]
    .filter(([name, local]) => (hasMoved && moved.has(bindingOf(local)) ? moving.has(name) : !changing.has(name)))
    .map(([name]) => name);
}

/** The variable that each getter returns. The getter of a re-export returns a member of another module. */
function localsBehind(definition: CallExpression): Map<string, Identifier> {
  const [, given, descriptor] = definition.arguments.map(({ expression }) => expression);
  const getters: [key: { type: string }, getter: object][] = descriptor
    ? [[given!, descriptor]]
    : (given?.type === 'ObjectExpression' ? given.properties : []).flatMap((property) =>
        property.type === 'GetterProperty' ? [[property.key, property]] : [],
      );
  const locals = new Map<string, Identifier>();
  for (const [key, getter] of getters)
    walk(getter, (node) => {
      if (node.type === 'ReturnStatement' && node.argument?.type === 'Identifier')
        locals.set(keyName(key)!, node.argument);
    });
  return locals;
}

/** The exports of a `let` or a `var`. */
function changingExports(source: readonly ModuleItem[]): Set<string> {
  const isChanging = (item: ModuleItem): boolean =>
    item.type === 'ExportDeclaration'
      ? isChanging(item.declaration)
      : item.type === 'VariableDeclaration' && item.kind !== 'const';
  const names = new Set(source.filter(isChanging).flatMap(declaredNames));
  const renamed = source
    .flatMap((item) => (item.type === 'ExportNamedDeclaration' && !item.source ? item.specifiers : []))
    .filter((specifier) => 'orig' in specifier && names.has(specifier.orig.value));
  return new Set([...names, ...renamed.map(exportedName)]);
}

/**
 * Puts `exports.name` in the place of each use of these variables, which then only hold their first values. It does
 * nothing, and says so, in a file that gives the name `exports` another meaning.
 */
function moveToExports(editor: Editor, definition: CallExpression, locals: ReadonlyMap<string, Identifier>): boolean {
  const names = new Map([...locals].map(([name, local]) => [bindingOf(local), name]));
  const ownExports = bindingOf(definition.arguments[0]!.expression as Identifier);
  const words = new Set(['exports', ...[...locals.values()].map(({ value }) => value)]);
  const staying = new Set<Node>(locals.values());
  const uses: [use: Identifier, text: string][] = [];
  let isSafe = true;
  walk(editor.tree.program, (node, parent) => {
    if (node.type === 'VariableDeclarator') for (const declared of boundIdentifiers(node.id)) staying.add(declared);
    if (node.type !== 'Identifier' || !words.has(node.value) || !('ctxt' in node)) return;
    const isAssigned = parent?.type === 'AssignmentExpression' && parent.left === node;
    if (node.value === 'exports' && (isAssigned || bindingOf(node) !== ownExports)) isSafe = false;
    const name = names.get(bindingOf(node));
    if (name !== undefined && !staying.has(node)) uses.push([node, inPlaceOf(node, parent!, `exports.${name}`)]);
  });
  if (isSafe) for (const [use, text] of uses) editor.replace(use.span, text);
  return isSafe;
}

function inPlaceOf(use: Identifier, parent: Node, member: string): string {
  const isCalled = parent.type === 'CallExpression' ? parent.callee === use : 'tag' in parent && parent.tag === use;
  if (isCalled) return `(0, ${member})`;
  const isShorthand =
    parent.type === 'ObjectExpression' || (parent.type === 'AssignmentPatternProperty' && parent.key === use);
  return isShorthand ? `${use.value}: ${member}` : member;
}
