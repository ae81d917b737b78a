import type { Identifier, ModuleItem, Pattern } from '@swc/core';
import type { Node } from './syntax';

/** The local names that a statement exports by name: `export const a`, `export { a, b as c }`. */
export function exportedNames(item: ModuleItem): string[] {
  if (item.type === 'ExportDeclaration') return declaredNames(item);
  if (item.type !== 'ExportNamedDeclaration' || item.source || item.typeOnly) return [];
  return item.specifiers.flatMap((specifier) =>
    specifier.type === 'ExportSpecifier' && !specifier.isTypeOnly ? specifier.orig.value : [],
  );
}

/** The variables that a statement makes. Types, `declare`, and a namespace of types alone make none. */
export function declaredNames(item: ModuleItem): string[] {
  if ('declare' in item && item.declare) return [];
  switch (item.type) {
    case 'VariableDeclaration':
      return item.kind.includes('using')
        ? []
        : item.declarations.flatMap(declaredIdentifiers).map(({ value }) => value);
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

/** The names that a node itself declares, as values or as types. */
export function declaredIdentifiers(node: Node): Identifier[] {
  switch (node.type) {
    case 'VariableDeclarator':
      return boundIdentifiers(node.id);
    case 'ClassDeclaration':
    case 'ClassExpression':
    case 'FunctionDeclaration':
    case 'FunctionExpression':
      return node.identifier ? [node.identifier] : [];
    case 'TsInterfaceDeclaration':
    case 'TsTypeAliasDeclaration':
    case 'TsEnumDeclaration':
    case 'TsModuleDeclaration':
    case 'TsNamespaceDeclaration':
    case 'TsImportEqualsDeclaration':
      return node.id.type === 'Identifier' ? [node.id] : [];
    case 'ImportSpecifier':
    case 'ImportDefaultSpecifier':
    case 'ImportNamespaceSpecifier':
      return [node.local];
    case 'TsTypeParameter':
      return [node.name];
    default:
      return [];
  }
}

export function boundIdentifiers(pattern: Pattern | undefined): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundIdentifiers);
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) => {
        if (property.type === 'AssignmentPatternProperty') return property.key;
        return boundIdentifiers(property.type === 'RestElement' ? property : property.value);
      });
    case 'AssignmentPattern':
      return boundIdentifiers(pattern.left);
    case 'RestElement':
      return boundIdentifiers(pattern.argument);
    default:
      return [];
  }
}

/** Whether a declaration only makes a type. */
export function isType(node: Node): boolean {
  if (node.type === 'ExportDeclaration') return isType(node.declaration);
  if (node.type !== 'TsModuleDeclaration' && node.type !== 'TsNamespaceDeclaration')
    return node.type === 'TsInterfaceDeclaration' || node.type === 'TsTypeAliasDeclaration';
  return node.body?.type === 'TsModuleBlock' ? node.body.body.every(isType) : Boolean(node.body && isType(node.body));
}
