import type { Module, ModuleItem } from '@swc/core';
import { BINDINGS } from '../model/patchable';
import { declaredNames, exportedNames, isTypeName } from './declared-names';

/** The variable that holds a default export which has none. */
const DEFAULT = '$default$';
const RESTORE_NAME = `if (typeof ${DEFAULT} === 'function' && ${DEFAULT}.name === '${DEFAULT}')
  globalThis.Object.defineProperty(${DEFAULT}, 'name', { value: 'default' });`;

interface DefaultExport {
  readonly name: string;
  readonly copyOf?: string;
  readonly edit?: Edit;
  readonly trailer?: string;
}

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
  const statements = body.map((item) => (item.type === 'ExportDeclaration' ? item.declaration : item));
  const declared = new Set(statements.flatMap(declaredNames));
  const named = new Set(body.flatMap(exportedNames).filter((name) => declared.has(name)));
  const byDefault = body.map((item) => defaultExport(item, body)).find(Boolean);
  // In `export default send`, the module's own callers use `send`. When that is an export too, it has its own patch.
  const twin =
    byDefault?.copyOf && declared.has(byDefault.copyOf) && !named.has(byDefault.copyOf) ? byDefault.copyOf : '';

  const bindings = [...named].map((name) => binding(name));
  if (byDefault) bindings.push(binding(byDefault.name, twin && `if (${twin} === ${DEFAULT}) ${twin} = $value$;`));
  if (!bindings.length) return source;

  const constants = statements
    .filter((item) => item.type === 'VariableDeclaration' && item.kind === 'const')
    .filter((item) => declaredNames(item).some((name) => named.has(name) || name === twin))
    .map(({ span }): Edit => ({ at: span.start, pattern: /const/, replace: () => 'let  ' }));
  const edits = constants.concat(byDefault?.edit ?? []).sort((a, b) => a.at - b.at);
  const registration = `(globalThis[globalThis.Symbol.for('${BINDINGS}')] ??= []).push(${bindings.join(', ')});`;
  return [applied(edits, source), ';', registration, byDefault?.trailer ?? ''].join('\n');
}

function binding(name: string, beforeSet = ''): string {
  return `{ get: () => ${name}, set: ($value$) => { ${beforeSet} ${name} = $value$; } }`;
}

/** The variable of a default export, with what it takes to give it one. */
function defaultExport(item: ModuleItem, body: ModuleItem[]): DefaultExport | undefined {
  if (item.type === 'ExportDefaultExpression' && !isTypeName(item.expression, body)) {
    return {
      name: DEFAULT,
      copyOf: item.expression.type === 'Identifier' ? item.expression.value : undefined,
      edit: {
        at: item.span.start,
        pattern: /export[^]*?default/,
        replace: (found) => overwrite(found, `let ${DEFAULT}=`),
      },
      trailer: `export { ${DEFAULT} as default }; ${RESTORE_NAME}`,
    };
  }
  if (item.type !== 'ExportDefaultDeclaration' || item.decl.type === 'TsInterfaceDeclaration') return undefined;
  const { decl } = item;
  if (decl.identifier) return { name: decl.identifier.value };
  if (decl.type === 'FunctionExpression' && !decl.body) return undefined;
  const at = Math.max(decl.span.start, ...(decl.decorators ?? []).map(({ span }) => span.end));
  const edit: Edit = { at, pattern: /\bclass\b|\bfunction\b(\s*\*)?/, replace: (found) => `${found} ${DEFAULT} ` };
  return { name: DEFAULT, edit, trailer: RESTORE_NAME };
}

/** Maps the appended code to no source, so that coverage does not count it as the user's. */
export function withoutSetterMappings(mappings: string, code: string): string {
  const start = code.lastIndexOf(`globalThis.Symbol.for('${BINDINGS}')`);
  if (start < 0) return mappings;
  const linesBefore = code.slice(0, start).split('\n').length - 1;
  const linesAfter = code.slice(start).split('\n').length - 1;
  // `A` maps a line to nothing. `AAAA` goes back to the last position, since Node drops a module whose end is unmapped.
  return [...mappings.split(';').slice(0, linesBefore), ...Array<string>(linesAfter).fill('A'), 'AAAA'].join(';');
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
