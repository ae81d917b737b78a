import type { HasSpan } from '@swc/core';
import { docIn, type ClassOutline, type MethodOutline, type Outline, type Position } from '../declare/outline';
import { declaredNames, exportedNames } from './declared-names';
import { Lines } from './editor';
import { decoratorsOf, isClass, keyName, startOf, walk, type ClassNode, type Node, type Tree } from './syntax';

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;

/** The classes of a file and their methods, from its tree. */
export function outlineOfTree({ text, program, offsetOf }: Tree): Outline {
  const lines = new Lines(text);
  const positionOf = (position: number): Position => {
    const { line, column } = lines.positionOf(offsetOf(position));
    return { line: line + 1, column: column + 1 };
  };

  /** The last doc comment between the end of what came before and a name, outside its decorators. */
  function docBetween(start: number, end: number, decorators: readonly HasSpan[]): string | undefined {
    const edges = [
      start,
      ...decorators.filter(({ span }) => span.end <= end).flatMap(({ span }) => [span.start, span.end]),
      end,
    ];
    const gaps = edges.flatMap((edge, index) =>
      index % 2 ? [] : text.slice(offsetOf(edge), offsetOf(edges[index + 1]!)),
    );
    return docIn((gaps.join('\n').match(COMMENTS) ?? []).findLast((comment) => comment.startsWith('/**')) ?? '');
  }

  function methodsOf(node: ClassNode): Map<string, MethodOutline> {
    const methods = new Map<string, MethodOutline>();
    const bodyStart =
      node.span.start +
      Buffer.byteLength(/^[^{]*/.exec(text.slice(offsetOf(node.span.start), offsetOf(node.span.end)))![0]);
    const all = node.body.flatMap((member, index) =>
      member.type === 'ClassMethod' ? { member, after: node.body[index - 1]?.span.end ?? bodyStart } : [],
    );
    // A static method, an accessor or the signature of an overload is no second method of that name.
    const isPlain = ({ member }: (typeof all)[number]): boolean =>
      member.kind === 'method' && !member.isStatic && Boolean(member.function.body);
    for (const method of [...all.filter(isPlain), ...all.filter((other) => !isPlain(other))]) {
      const { key } = method.member;
      const name = keyName(key);
      if (name === undefined) continue;
      const first = methods.get(name);
      const doc = docBetween(method.after, key.span.start, decoratorsOf(method.member));
      if (!first) methods.set(name, { ...positionOf(key.span.start), doc });
      else if (isPlain(method)) (first.repeats ??= []).push(positionOf(key.span.start));
    }
    return methods;
  }

  const classes: ClassOutline[] = [];
  const exported = new Set<string>();
  const parents = new Map<Node, Node | undefined>();
  walk(program, (node, parent) => {
    parents.set(node, parent);
    for (const name of exportedBy(node)) exported.add(name);
    if (!isClass(node)) return;
    const statement = parent?.type.startsWith('Export') ? parent : node;
    const nameAt = node.identifier?.span.start ?? node.span.start;
    const name = node.identifier?.value ?? '';
    if (statement !== node) exported.add(name);
    classes.push({
      name,
      ...positionOf(nameAt),
      doc: docBetween(endOfPrevious(statement, parents.get(statement)), nameAt, node.decorators ?? []),
      base: node.superClass?.type === 'Identifier' ? node.superClass.value : undefined,
      lastLine: positionOf(node.span.end).line,
      methods: methodsOf(node),
    });
  });
  return { classes, exported };
}

/** Where the comments that lead up to a statement may start. */
function endOfPrevious(statement: Node, parent: Node | undefined): number {
  const { body, stmts, span } = parent as { body?: unknown; stmts?: unknown } & HasSpan;
  const siblings = [stmts, body].find(Array.isArray) as (Node & HasSpan)[] | undefined;
  if (!siblings) return startOf(statement);
  return (
    siblings[siblings.findIndex((sibling) => sibling === statement) - 1]?.span.end ??
    (/^(Module|Script)$/.test(parent!.type) ? 1 : span.start)
  );
}

/** The local names that a node exports, as an ES module or as CommonJS does. */
function exportedBy(node: Node): string[] {
  const namesIn = (value: Node): string[] => {
    if (value.type === 'ObjectExpression') return value.properties.flatMap(namesIn);
    if (value.type === 'KeyValueProperty') return namesIn(value.value);
    if (value.type === 'ArrayExpression')
      return value.elements.flatMap((item) => (item ? namesIn(item.expression) : []));
    return value.type === 'Identifier' ? [value.value] : isClass(value) ? [value.identifier?.value ?? ''] : [];
  };
  const isExports = (target: Node): boolean =>
    target.type === 'MemberExpression'
      ? keyName(target.property) === 'exports' || isExports(target.object)
      : keyName(target) === 'exports';
  switch (node.type) {
    case 'ExportDeclaration': {
      const { declaration } = node;
      const values = declaration.type === 'VariableDeclaration' ? declaration.declarations : [];
      return [...declaredNames(node), ...values.flatMap(({ init }) => (init ? namesIn(init) : []))];
    }
    case 'ExportNamedDeclaration':
      return exportedNames(node);
    case 'ExportDefaultExpression':
    case 'TsExportAssignment':
      return namesIn(node.expression);
    default:
      return node.type === 'AssignmentExpression' && isExports(node.left) ? namesIn(node.right) : [];
  }
}
