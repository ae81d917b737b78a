import type { ModuleItem, Pattern } from '@swc/core';

/** The local names that a statement exports by name: `export const a`, `export { a, b as c }`. */
export function exportedNames(item: ModuleItem): string[] {
  if (item.type === 'ExportDeclaration') return declaredNames(item);
  if (item.type !== 'ExportNamedDeclaration' || item.source || item.typeOnly) return [];
  return item.specifiers.flatMap((one) => (one.type === 'ExportSpecifier' && !one.isTypeOnly ? one.orig.value : []));
}

/** The variables that a statement makes. Types, `declare`, and a namespace of types alone make none. */
export function declaredNames(item: ModuleItem): string[] {
  if ('declare' in item && item.declare) return [];
  switch (item.type) {
    case 'VariableDeclaration':
      return item.kind.includes('using') ? [] : item.declarations.flatMap(({ id }) => boundNames(id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return [item.identifier.value];
    case 'TsEnumDeclaration':
      return item.isConst ? [] : [item.id.value];
    case 'ExportDeclaration':
      return declaredNames(item.declaration);
    case 'TsModuleDeclaration':
      return item.body?.type === 'TsModuleBlock' && item.body.body.flatMap(declaredNames).length ? [item.id.value] : [];
    default:
      return [];
  }
}

function boundNames(pattern: Pattern | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.value];
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundNames);
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) => {
        if (property.type === 'AssignmentPatternProperty') return property.key.value;
        return boundNames(property.type === 'RestElement' ? property : property.value);
      });
    case 'AssignmentPattern':
      return boundNames(pattern.left);
    case 'RestElement':
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

/** Whether `export default X` exports a type, which the compiler drops. */
export function isTypeName(expression: Pattern, body: ModuleItem[]): boolean {
  if (expression.type !== 'Identifier') return false;
  const name = expression.value;
  const declaresType = (item: ModuleItem): boolean => {
    if (item.type === 'ExportDeclaration') return declaresType(item.declaration);
    if (item.type !== 'ImportDeclaration') return 'id' in item && item.id.value === name;
    return item.specifiers.some(
      (one) => one.local.value === name && (item.typeOnly || ('isTypeOnly' in one && one.isTypeOnly)),
    );
  };
  return body.some(declaresType) && !body.flatMap(declaredNames).includes(name);
}
