// Which names of a file stand for node:assert. Whether a call really reaches it is checked when the call fails.
import type * as swc from '@swc/core';
import { bindingOf, keyName, unwrapped } from './syntax';

const SPECIFIER = /^(?:node:)?assert(?:\/strict)?$/;
/** The exports that are the module's function again. */
const SAME = new Set<unknown>(['default', 'ok', 'strict']);

export const mayUseAssert = (text: string): boolean => /['"`](?:node:)?assert(?:\/strict)?['"`]/.test(text);

/**
 * Gives the test for a callee. Only names of the top level count: a function that gets the module by itself may be sent
 * elsewhere as text, where our helpers are not.
 */
export function assertBindings({ body }: swc.Module): (callee: swc.CallExpression['callee']) => boolean {
  const bindings = new Set<string>();
  const isAssert = (expression: swc.CallExpression['callee'], mayLoad = false): boolean => {
    const { root, keys } = pathOf(expression) ?? {};
    if (!root || !keys!.every((key) => SAME.has(key))) return false;
    return root.type === 'Identifier' ? bindings.has(bindingOf(root)) : mayLoad && loadsAssert(root);
  };
  const bind = (pattern: swc.Pattern): void => {
    if (pattern.type === 'Identifier') bindings.add(bindingOf(pattern));
    for (const item of pattern.type === 'ObjectPattern' ? pattern.properties : []) {
      if (item.type === 'RestElement' || !SAME.has(keyName(item.key))) continue;
      bind(item.type === 'KeyValuePatternProperty' ? item.value : item.key);
    }
  };

  for (const item of body) {
    if (item.type === 'ImportDeclaration' && SPECIFIER.test(item.source.value)) {
      for (const name of item.specifiers)
        if (name.type !== 'ImportSpecifier' || SAME.has((name.imported ?? name.local).value)) bind(name.local);
    } else if (item.type === 'TsImportEqualsDeclaration' && item.moduleRef.type === 'TsExternalModuleReference') {
      if (SPECIFIER.test(item.moduleRef.expression.value)) bind(item.id);
    } else if (item.type === 'VariableDeclaration') {
      for (const { id, init } of item.declarations) if (init && isAssert(init, true)) bind(id);
    }
  }
  return isAssert;
}

/** `require('node:assert')` or `await import('node:assert')` */
function loadsAssert(expression: swc.Expression): boolean {
  const call = expression.type === 'AwaitExpression' ? unwrapped(expression.argument) : expression;
  const specifier = call.type === 'CallExpression' ? call.arguments[0]?.expression : undefined;
  return specifier?.type === 'StringLiteral' && SPECIFIER.test(specifier.value);
}

/** `a.b?.c` as `a` and the keys. Nothing when a key is computed or private. */
export function pathOf(expression: swc.CallExpression['callee']): { root: swc.Expression; keys: string[] } | undefined {
  const part = unwrapped(expression as swc.Expression);
  const link = part.type === 'OptionalChainingExpression' ? part.base : part;
  if (link.type !== 'MemberExpression') return { root: part, keys: [] };
  const path = link.property.type === 'Identifier' ? pathOf(link.object) : undefined;
  return path && { root: path.root, keys: [...path.keys, keyName(link.property)!] };
}
