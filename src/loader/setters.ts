import type { ModuleItem } from '@swc/core';
import { VARIABLES } from '../model/patchable';
import { declaredNames, exportedNames } from './declared-names';
import { DEFINE } from './define-exports';
import type { Editor } from './editor';
import { isTypeScript } from './files';
import type { CompileJob } from './prepare';
import { decoratorsOf } from './syntax';

/** A function takes its name from the variable that we have given it. */
const rename = (variable: string, name: string): string =>
  `if (typeof ${variable} === 'function' && ${variable}.name === '${variable}')
  globalThis.Object.defineProperty(${variable}, 'name', { value: '${name}' });`;

interface DefaultExport {
  readonly name: string;
  readonly copyOf?: string;
  readonly trailer?: string;
}

/** The statement that lists the setters starts with this. */
export const REGISTRY = `globalThis.Symbol.for('${VARIABLES}')`;

/** In CommonJS, `exports` has a copy of the value. A file with `export =` has no such exports. */
const UPDATE_EXPORTS = `if (typeof ${DEFINE} === 'function') ${DEFINE}.loaded();`;

/**
 * Makes each exported variable assignable. Returns the statements to append, which list them for `findExport`.
 * No import or export is added.
 */
export function addSetters(editor: Editor, body: readonly ModuleItem[], job: CompileJob): string {
  const statements = body.map((item) => (item.type === 'ExportDeclaration' ? item.declaration : item));
  const declared = new Set(statements.flatMap(declaredNames));
  const named = new Set(body.flatMap(exportedNames).filter((name) => declared.has(name)));
  const byDefault = body.map((item) => defaultExport(editor, item, job)).find(Boolean);
  // In `export default send`, the module's own callers use `send`. When that is an export too, it has its own patch.
  const twin =
    byDefault?.copyOf && declared.has(byDefault.copyOf) && !named.has(byDefault.copyOf) ? byDefault.copyOf : '';

  const afterSet = job.format === 'commonjs' ? UPDATE_EXPORTS : '';
  const binding = (name: string, beforeSet = ''): string =>
    `{ get: () => ${name}, set: ($value$) => { ${beforeSet} ${name} = $value$; ${afterSet} } }`;
  const bindings = [...named].map((name) => binding(name));
  if (byDefault)
    bindings.push(binding(byDefault.name, twin && `if (${twin} === ${byDefault.name}) ${twin} = $value$;`));
  if (!bindings.length) return '';

  for (const item of statements) {
    if (item.type !== 'VariableDeclaration' || item.kind !== 'const') continue;
    if (declaredNames(item).some((name) => named.has(name) || name === twin))
      editor.overwrite(editor.find(item.span.start, /const/), 'let');
  }
  return `\n;\n(globalThis[${REGISTRY}] ??= []).push(${bindings.join(', ')});\n${byDefault?.trailer ?? ''}`;
}

/** The variable of a default export. One that has none is given one, and its `name` is what it would be after tsc. */
function defaultExport(
  editor: Editor,
  item: ModuleItem,
  { file, format, emit, jsc }: CompileJob,
): DefaultExport | undefined {
  const tscWritesCommonJs = format === 'commonjs' && !emit.hoistsImports && isTypeScript(file);
  if (item.type === 'ExportDefaultExpression') {
    const name = editor.freeName('$default$');
    editor.overwrite({ start: item.span.start, end: editor.find(item.span.start, /default/).end }, `let ${name}=`);
    return {
      name,
      copyOf: item.expression.type === 'Identifier' ? item.expression.value : undefined,
      trailer: `export { ${name} as default }; ${rename(name, tscWritesCommonJs ? '' : 'default')}`,
    };
  }
  if (item.type !== 'ExportDefaultDeclaration' || item.decl.type === 'TsInterfaceDeclaration') return undefined;
  const { decl } = item;
  if (decl.identifier) return { name: decl.identifier.value };
  if (decl.type === 'FunctionExpression' && !decl.body) return undefined;
  const name = editor.freeName('default_1');
  const at = Math.max(decl.span.start, ...(decl.decorators ?? []).map(({ span }) => span.end));
  editor.insert(editor.find(at, /\bclass\b|\bfunction\b(?:\s*\*)?/).end, ` ${name} `);
  const isDecorated = decl.type === 'ClassExpression' && Boolean(decl.decorators?.length);
  const hasDecoratedMember = decl.type === 'ClassExpression' && decl.body.flatMap(decoratorsOf).length > 0;
  const keepsName = jsc.transform?.legacyDecorator
    ? tscWritesCommonJs || isDecorated || hasDecoratedMember
    : tscWritesCommonJs && !isDecorated;
  return { name, trailer: keepsName ? '' : rename(name, 'default') };
}
