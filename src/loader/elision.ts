// What tsc leaves out of imports and exports because it knows the other file, and swc would keep.
import type { ExportSpecifier, Identifier, ImportSpecifier, ModuleItem } from '@swc/core';
import { withoutComments } from './comments';
import { enumValues } from './constants';
import type { Declaration, Meaning, Module } from './declarations';
import { isType } from './declared-names';
import type { Editor } from './editor';
import { isProjectFile, isDeclarationFile } from './files';
import { bindingOf, walk } from './syntax';

const hasNoValue = (meaning: Meaning): boolean =>
  meaning?.every(({ node, typeOnly }) => typeOnly || isType(node)) ?? false;

/** Drops the exports of types that lack the word `type`. Returns the statements that are left. */
export function dropTypeExports(editor: Editor, module: Module, looksIntoImports: boolean): ModuleItem[] {
  return editor.tree.program.body.filter((item) => {
    if (item.type === 'ExportDefaultExpression' && item.expression.type === 'Identifier') {
      const locals = module.localNodes(item.expression);
      const isImportedType = locals.some(
        ({ node, parent }) =>
          parent?.type === 'ImportDeclaration' && (parent.typeOnly || ('isTypeOnly' in node && node.isTypeOnly)),
      );
      if (!isImportedType && !hasNoValue(module.meaningOf(item.expression))) return true;
      editor.overwrite(item.span, 'export {};');
      return false;
    }
    if (item.type !== 'ExportNamedDeclaration' || item.typeOnly || !looksIntoImports) return true;
    const types = item.specifiers.filter((specifier) => {
      if (specifier.type !== 'ExportSpecifier') return false;
      const { orig, isTypeOnly } = specifier;
      return (
        isTypeOnly || hasNoValue(item.source ? module.imported(item.source.value, orig.value) : module.meaningOf(orig))
      );
    });
    if (types.length && types.length === item.specifiers.length) editor.overwrite(item.span, 'export {};');
    else markAsTypes(editor, types);
    return true;
  });
}

/** swc would read the value of `export import Name = Types.Name`, and a type has none. */
export function dropTypeAliases(editor: Editor, module: Module): void {
  walk(editor.tree.program, (node, parent) => {
    if (node.type !== 'TsImportEqualsDeclaration')
      return /^(Module|ExportDeclaration|Ts(Module|Namespace).*)$/.test(node.type);
    if (!node.isExport || node.moduleRef.type === 'TsExternalModuleReference') return false;
    // The file stays a module, and a namespace stays a value.
    if (hasNoValue(module.meaningOf(node.id)))
      editor.overwrite(node.span, parent?.type === 'Module' ? 'export {};' : ';0;');
    return false;
  });
}

/** To tsc, `import {} from './a'` is an import of which nothing is used. To swc it is `import './a'`. */
export function dropEmptyImports(editor: Editor): void {
  for (const item of editor.tree.program.body) {
    if (item.type !== 'ImportDeclaration' || item.typeOnly || item.specifiers.length) continue;
    const head = withoutComments(editor.textOf({ start: item.span.start, end: item.source.span.start }));
    if (head.includes('{')) editor.insert(item.span.start + 'import'.length, ' type ');
  }
}

/** Under `verbatimModuleSyntax` tsc refuses a type that is imported without the word. An ES module is just spared it. */
export function dropTypeImports(editor: Editor, module: Module): void {
  const { body } = editor.tree.program;
  const [inTypes, inValues] = [new Set<string>(), new Set<string>()];
  walk(body, (node) => {
    if (node.type === 'Identifier') inValues.add(bindingOf(node));
    if (node.type === 'TsTypeReference')
      walk(node, (inner) => void (inner.type === 'Identifier' && inTypes.add(bindingOf(inner))));
    return node.type !== 'ImportDeclaration' && node.type !== 'TsTypeReference';
  });
  const isOnlyType = ({ local }: ImportSpecifier): boolean => {
    if (!inTypes.has(bindingOf(local))) return false;
    const meaning = module.meaningOf(local);
    // Metadata reads a name that was not found from its module's namespace.
    return meaning ? hasNoValue(meaning) : !inValues.has(bindingOf(local));
  };
  for (const item of body)
    if (item.type === 'ImportDeclaration' && !item.typeOnly) markAsTypes(editor, item.specifiers.filter(isOnlyType));
}

function markAsTypes(editor: Editor, specifiers: readonly (ImportSpecifier | ExportSpecifier)[]): void {
  for (const specifier of specifiers)
    if ('isTypeOnly' in specifier && !specifier.isTypeOnly) editor.insert(specifier.span.start, 'type ');
}

/**
 * tsc copies the values of an imported `const enum`, and drops the import: a package may only declare the enum. So a
 * copy of the enum takes the place of its import.
 */
export function copyConstEnums(editor: Editor, module: Module): void {
  const { program, text } = editor.tree;
  // To look up every import would slow a first run down, so only those that are used as `Name.Member` are.
  const isUsed = (name: string): boolean =>
    /^[A-Z]/.test(name) && new RegExp(`${name.replaceAll('$', '\\$')}(?:\\.[\\w$]+(?![\\w$(<])|\\[['"])`).test(text);
  const exported = new Set<string>();
  walk(
    program.body.filter(({ type }) => type === 'ExportNamedDeclaration'),
    (node) => {
      if (node.type === 'Identifier') exported.add(node.value);
    },
  );
  for (const item of program.body) {
    if (item.type !== 'ImportDeclaration' || item.typeOnly) continue;
    for (const specifier of item.specifiers) {
      const { value: name } = specifier.local;
      if (specifier.type !== 'ImportSpecifier' || specifier.isTypeOnly || !isUsed(name)) continue;
      const [only, ...others] = module.meaningOf(specifier.local) ?? [];
      if (only?.node.type !== 'TsEnumDeclaration' || !only.node.isConst || others.length) continue;
      const isCompiled = isProjectFile(only.module.file) && !isDeclarationFile(only.module.file) && !only.node.declare;
      const values = [...enumValues(only.node, only.module)];
      if ((isCompiled && exported.has(name)) || values.some(([, value]) => value === undefined)) continue;
      const members = values.map(([key, value]) => `${JSON.stringify(key)} = ${JSON.stringify(value)}`);
      editor.replace(specifier.span, `type ${name} as $${name}$`);
      editor.insert(item.span.end, `;const enum ${name} { ${members.join(', ')} }`);
    }
  }
}

/** swc does not know a value that comes from another file: it maps a string in reverse, and cannot count on from a number. */
export function inlineEnumValues(editor: Editor, module: Module): void {
  if (!/\benum\s+[^\s{]+\s*\{/.test(editor.tree.text)) return;
  walk(editor.tree.program, (node) => {
    if (node.type !== 'TsEnumDeclaration') return;
    const values = enumValues(node, module);
    for (const { id, init } of node.members) {
      const value = values.get(id.value);
      if (
        !init ||
        !('span' in init) ||
        init.type === 'NumericLiteral' ||
        init.type === 'StringLiteral' ||
        value === undefined
      )
        continue;
      editor.overwrite(init.span, typeof value === 'string' ? JSON.stringify(value) : String(value));
      walk(init, (inner) => void (inner.type === 'Identifier' && keepImportOf(inner, editor, module)));
    }
  });
}

/** tsc loads the module of a value that is mentioned, even where it writes something else for it. */
export function keepImportOf(name: Identifier, editor: Editor, module: Module): void {
  const statement = module.localNodes(name).find(({ parent }) => parent?.type === 'ImportDeclaration')?.parent;
  if (statement?.type !== 'ImportDeclaration') return;
  const isValue = ({ node, typeOnly, module: { file } }: Declaration): boolean =>
    !typeOnly && !isType(node) && !(node.type === 'TsEnumDeclaration' && node.isConst) && !isTypesAlone(file);
  if (!module.meaningOf(name)?.some(isValue)) return;
  const { source, span } = statement;
  editor.insert(span.end, `;import ${editor.textOf({ start: source.span.start, end: span.end })};`);
}

/** A declaration file of the project may have no JavaScript beside it. */
const isTypesAlone = (file: string): boolean => isDeclarationFile(file) && isProjectFile(file);
