// Where a class under `experimentalDecorators` means something else after swc than after tsc.
import type { Span, TsModuleDeclaration, TsNamespaceDeclaration } from '@swc/core';
import type { Editor } from './editor';
import { bindingOf, decoratorsOf, startOf, walk, type ClassNode, type Member, type Node } from './syntax';

/**
 * A decorator may replace its class. Inside the class, its name would still mean the original, so there it gives way
 * to a variable that follows the replacement. `statement` is the declaration with its `export`.
 */
export function followReplacement(editor: Editor, node: ClassNode, statement: Node): void {
  const [first] = node.decorators ?? [];
  if (!first || !node.identifier || (node === statement && node.type === 'ClassExpression')) return;
  const { value: name } = node.identifier;
  const binding = bindingOf(node.identifier);
  const alias = editor.freeName(`${name}_1`);
  let isUsed = false;
  walk(node.body, (inner, parent) => {
    // Decorators run outside the class, and types not at all.
    if (/^(Decorator|TsTypeAnnotation|TsTypeParameter.*)$/.test(inner.type)) return false;
    if (inner.type !== 'Identifier' || bindingOf(inner) !== binding) return true;
    // tsc leaves the shorthand `{ Name }` alone.
    if (parent?.type === 'ObjectExpression') return true;
    editor.replace(inner.span, alias);
    return (isUsed = true);
  });
  if (!isUsed) return;
  const start = Math.min(startOf(statement), first.span.start);
  editor.insert(start, `let ${alias}; `);
  editor.insert(first.span.start, `@((final) => { ${alias} = final; }) `);
  editor.insert(spanOf(node.body[0]!).start, `static { ${alias} = this; } `);
}

/** swc exports a class from a namespace before its decorators have run, and so misses a replacement. */
export function exportReplacements(editor: Editor, { id, body }: TsModuleDeclaration | TsNamespaceDeclaration): void {
  for (const item of body?.type === 'TsModuleBlock' ? body.body : []) {
    const node = item.type === 'ExportDeclaration' ? item.declaration : undefined;
    if (node?.type !== 'ClassDeclaration' || !node.decorators?.length) continue;
    const { value: name } = node.identifier;
    if (name !== id.value) editor.insert(item.span.end, `;${id.value}.${name} = ${name};`);
  }
}

/** tsc decorates all instance members before the static ones, and swc goes by the order in which they are written. */
export function decorateStaticsLast(editor: Editor, node: ClassNode): void {
  const members = node.body as Member[];
  const isStatic = (member: Member): boolean =>
    member.type === 'StaticBlock' || ('isStatic' in member && member.isStatic);
  const isDecorated = (member: Member): boolean => member.type !== 'Constructor' && decoratorsOf(member).length > 0;
  const last = members.findLastIndex((member) => isDecorated(member) && !isStatic(member));
  // The undecorated ones move too, so that all are initialized in their order.
  const early = members.slice(0, Math.max(last, 0)).filter(isStatic);
  if (!early.some(isDecorated)) return;
  const { end } = spanOf(members[last]!);
  for (const member of early) {
    editor.insert(spanOf(member).start, ';');
    editor.insert(end, ';');
    editor.move(spanOf(member), end);
  }
  editor.insert(end, ';');
}

/** swc compiles `accessor` only together with standard decorators, and Node does not know it. */
export function expandAccessors(editor: Editor, node: ClassNode): void {
  for (const [index, member] of (node.body as Member[]).entries()) {
    if (member.type !== 'AutoAccessor' || member.isAbstract) continue;
    const keyword = editor.find(member.decorators?.at(-1)?.span.end ?? member.span.start, /\baccessor\b/);
    const [key, storage] = [editor.textOf(member.key.span), `#accessor${index}$`];
    const prefix = member.isStatic ? 'static ' : '';
    const getter = `get ${key}() { return this.${storage}; }`;
    const setter = `${prefix}set ${key}(value) { this.${storage} = value; }`;
    editor.replace({ start: keyword.start, end: member.key.span.end }, `${getter} ${setter} ${prefix}${storage}`);
  }
}

function spanOf(member: Member): Pick<Span, 'start' | 'end'> {
  const { start, end } = member.span;
  return { start: Math.min(start, decoratorsOf(member)[0]?.span.start ?? start), end };
}
