import type { Module, ModuleItem, Pattern, Span } from '@swc/core';
import { BINDINGS } from '../model/patchable';

/** The variable that holds a default export which has none. */
const DEFAULT = '$default$';

/** Replaces the first match of `pattern` at or after a position of swc's. */
interface Edit {
  readonly at: number;
  readonly pattern: RegExp;
  readonly replace: (found: string) => string;
}

/**
 * Makes each exported variable assignable, and appends a statement that lists them for `findExport`.
 * Every line stays where it is, and no import or export is added.
 */
export function withSetters(source: string, { body }: Module): string {
  const listed = new Set(body.flatMap(listedNames));
  const names = new Set<string>();
  const edits: Edit[] = [];
  const trailer: string[] = [];

  for (const item of body) {
    const declaration = item.type === 'ExportDeclaration' ? item.declaration : item;
    const exported = declaredNames(declaration).filter((name) => item !== declaration || listed.has(name));
    for (const name of exported) names.add(name);
    if (exported.length && declaration.type === 'VariableDeclaration' && declaration.kind === 'const') {
      edits.push({ at: declaration.span.start, pattern: /const/, replace: () => 'let  ' });
    }

    if (item.type === 'ExportDefaultExpression' && !isTypeName(item.expression, body)) {
      edits.push({
        at: item.span.start,
        pattern: /export[^]*?default/,
        replace: (found) => overwrite(found, `let ${DEFAULT}=`),
      });
      trailer.push(`export { ${DEFAULT} as default };`);
      names.add(DEFAULT);
    } else if (item.type === 'ExportDefaultDeclaration' && item.decl.type !== 'TsInterfaceDeclaration') {
      const { decl } = item;
      if (decl.type === 'FunctionExpression' && !decl.body) continue;
      const at = Math.max(decl.span.start, ...(decl.decorators ?? []).map(({ span }: { span: Span }) => span.end));
      const keyword = /\bclass\b|\bfunction\b(\s*\*)?/;
      if (!decl.identifier) edits.push({ at, pattern: keyword, replace: (found) => `${found} ${DEFAULT} ` });
      names.add(decl.identifier?.value ?? DEFAULT);
    }
  }
  if (!names.size) return source;

  const bindings = [...names].map((name) => `{ get: () => ${name}, set: ($value$) => { ${name} = $value$; } }`);
  const registration = `(globalThis[globalThis.Symbol.for('${BINDINGS}')] ??= []).push(${bindings.join(', ')});`;
  if (names.has(DEFAULT)) {
    trailer.push(`if (typeof ${DEFAULT} === 'function' && ${DEFAULT}.name === '${DEFAULT}')
      globalThis.Object.defineProperty(${DEFAULT}, 'name', { value: 'default' });`);
  }
  return [applied(edits, source), ';', registration, ...trailer].join('\n');
}

/** Ends the source map where the appended code starts, so that coverage does not count it as the user's. */
export function withoutSetterMappings(mappings: string, code: string): string {
  const start = code.lastIndexOf(`globalThis.Symbol.for('${BINDINGS}')`);
  if (start < 0) return mappings;
  const linesBefore = code.slice(0, start).split('\n').length - 1;
  return mappings.split(';').slice(0, linesBefore).join(';');
}

/** The local names in `export { a, b as c }`. */
function listedNames(item: ModuleItem): string[] {
  if (item.type !== 'ExportNamedDeclaration' || item.source || item.typeOnly) return [];
  return item.specifiers.flatMap((one) => (one.type === 'ExportSpecifier' && !one.isTypeOnly ? one.orig.value : []));
}

/** The variables that a statement makes. Types, `declare`, and a namespace of types alone make none. */
function declaredNames(item: ModuleItem): string[] {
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
function isTypeName(expression: Pattern, body: ModuleItem[]): boolean {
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

/** `text` in the place of `old`, padded to its width, and with its line breaks. */
function overwrite(old: string, text: string): string {
  const blank = old.replace(/./g, ' ');
  return text + blank.replace(new RegExp(`^ {0,${text.length}}`), '');
}

/** swc counts the bytes of UTF-8, from 1. */
function applied(edits: readonly Edit[], source: string): string {
  const bytes = Buffer.from(source);
  const from = (start: number, end?: number): string => bytes.toString('utf8', start - 1, end && end - 1);
  const parts = edits.map(({ at, pattern, replace }, index) =>
    from(at, edits[index + 1]?.at).replace(pattern, replace),
  );
  return from(1, edits[0]?.at) + parts.join('');
}
