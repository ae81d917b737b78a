// swc's syntax tree, and the few things that every reader of it needs.
import { parseSync } from '@swc/core';
import type * as swc from '@swc/core';
import { isDeclarationFile, isTypeScript } from './files';

/** swc's own types lack this node. */
export interface AutoAccessor extends Omit<swc.ClassProperty, 'type' | 'key'> {
  type: 'AutoAccessor';
  key: swc.PropertyName | swc.PrivateName;
}

export type ClassNode = swc.ClassDeclaration | swc.ClassExpression;
export type Member = swc.ClassMember | AutoAccessor;
export type Node =
  | swc.Module
  | swc.ModuleItem
  | swc.Expression
  | swc.Pattern
  | swc.Property
  | swc.AssignmentPatternProperty
  | swc.SpreadElement
  | swc.TsType
  | swc.TsTypeElement
  | swc.TsTypeParameter
  | swc.TsQualifiedName
  | swc.TsEnumMember
  | swc.TsNamespaceDeclaration
  | swc.ImportSpecifier
  | swc.VariableDeclarator
  | swc.Decorator
  | Member;

export interface Tree {
  readonly text: string;
  readonly program: swc.Module;
  /** The offset in `text` of a position of swc's, which counts the bytes of UTF-8, from 1. */
  offsetOf(position: number): number;
}

const JAVASCRIPT: swc.ParserConfig = {
  syntax: 'ecmascript',
  jsx: true,
  decorators: true,
  decoratorsBeforeExport: true,
  autoAccessors: true,
  explicitResourceManagement: true,
};

export function parserFor(file: string, given?: swc.ParserConfig): swc.ParserConfig {
  const [tsx, dts] = [file.endsWith('.tsx'), isDeclarationFile(file)];
  if (isTypeScript(file)) return { syntax: 'typescript', decorators: true, tsx, dts } as swc.ParserConfig;
  return given?.syntax === 'ecmascript' ? { ...given, ...JAVASCRIPT } : JAVASCRIPT;
}

export const withoutBom = (text: string): string => text.replace(/^\uFEFF/, '');

/** `undefined` for a text with a syntax error. */
export function parse(text: string, parser: swc.ParserConfig): Tree | undefined {
  try {
    // swc wants a value for a `const` without `declare`, even in a declaration file.
    const parsed = 'dts' in parser && parser.dts ? text.replace(/\bconst(?=\s+[\w$]+\s*[:;])/g, 'var  ') : text;
    const program = parseSync(parsed, { ...parser, target: 'esnext' });
    return { text, program, offsetOf: offsetsIn(text) };
  } catch {
    return undefined;
  }
}

function offsetsIn(text: string): Tree['offsetOf'] {
  if (Buffer.byteLength(text) === text.length) return (position) => position - 1;
  // For each run of wide characters: the byte at which it ends, and how far bytes are then ahead of offsets.
  const runs: [end: number, ahead: number][] = [];
  let ahead = 0;
  for (const { 0: run, index } of text.matchAll(/[\u0080-\uffff]+/g)) {
    ahead += Buffer.byteLength(run) - run.length;
    runs.push([index + run.length + ahead, ahead]);
  }
  return (position) => position - 1 - (runs.findLast(([end]) => end < position)?.[1] ?? 0);
}

/** Visits each node before its children, and skips those when `visit` returns false. */
export function walk(
  root: object,
  visit: (node: Node, parent: Node | undefined) => boolean | void,
  parent?: Node,
): void {
  if (Array.isArray(root)) {
    for (const item of root as unknown[]) if (typeof item === 'object' && item) walk(item, visit, parent);
    return;
  }
  const isNode = (root as Partial<Node>).type !== undefined;
  if (isNode && visit(root as Node, parent) === false) return;
  for (const key in root) {
    const child: unknown = root[key as keyof object];
    if (typeof child === 'object' && child && key !== 'span') walk(child, visit, isNode ? (root as Node) : parent);
  }
}

/** The same for a declaration and for each use of it, and different for another declaration of that name. */
export const bindingOf = (identifier: swc.Identifier): string =>
  `${identifier.value} ${(identifier as { ctxt?: number }).ctxt}`;

export const isClass = (node: Node): node is ClassNode =>
  node.type === 'ClassDeclaration' || node.type === 'ClassExpression';

/** The name of a key that is not computed. */
export function keyName(key: { type: string }): string | undefined {
  const { type, value } = key as { type: string; value?: unknown };
  return /^(Identifier|StringLiteral|NumericLiteral)$/.test(type) ? String(value) : undefined;
}

/** An expression without the brackets and the type assertions around it. */
export function unwrapped(expression: swc.Expression): swc.Expression {
  const wraps = /^(Parenthesis|TsAs|TsSatisfies|TsNonNull)Expression$|^Ts(Const|Type)Assertion$/.test(expression.type);
  return wraps ? unwrapped((expression as swc.ParenthesisExpression).expression) : expression;
}

export function parametersOf(member: Member): (swc.Param | swc.TsParameterProperty)[] {
  return member.type === 'Constructor' ? member.params : 'function' in member ? member.function.params : [];
}

/** A member's own decorators, and then those of its parameters. */
export function decoratorsOf(member: Member): swc.Decorator[] {
  const own = 'function' in member ? member.function.decorators : 'decorators' in member ? member.decorators : [];
  return [...(own ?? []), ...parametersOf(member).flatMap(({ decorators }) => decorators ?? [])];
}

/** Where a statement starts. swc's span of an exported class leaves out the decorators before `export`. */
export function startOf(statement: Node): number {
  const inner =
    statement.type === 'ExportDeclaration'
      ? statement.declaration
      : statement.type === 'ExportDefaultDeclaration'
        ? statement.decl
        : statement;
  const first = isClass(inner) ? inner.decorators?.[0] : undefined;
  return Math.min((statement as swc.HasSpan).span.start, first?.span.start ?? Infinity);
}
