// Has each `assert(…)` of a test file keep the values of its operands. `assert(a > b, m)` becomes
//
//   assert(..._ts_assert(assert, 0, kept = [], _ts_keep(kept, 0, a) > _ts_keep(kept, 1, b), m))
//
// Every part stays where it is, and no function or branch is added. So the order of evaluation, `this`, `await`, the
// frames of a stack and the counts of coverage are as they were. `kept` is a variable of the function around the call.
import type * as swc from '@swc/core';
import { entryOf } from '../model/values';
import { assertBindings, pathOf } from './assert-bindings';
import { isDirective } from './commonjs';
import type { Editor } from './editor';
import type { Assertion, AssertionTable, Operand } from './explain';
import { helperCode } from './helpers';
import { bindingOf, keyName, unwrapped, walk, type Node } from './syntax';

/** How the binding of a name ends that the file does not declare. */
const GLOBAL = ' 1';
const MAX_LABEL = 70;
const MAX_TEXT = 400;
/** Operators whose result follows plainly from their operands. */
const COMPARISONS = /^(?:[!=]==?|[<>]=?|in|instanceof|&&|\|\||\?\?)$/;
const CONSTANT = /Literal$|Function|^Class|^JSX|^ThisExpression$|^PrivateName$|^TsInstantiation$/;

/** A function's braces, or the expression that is an arrow function's body. */
type Body = swc.BlockStatement | swc.Expression;

/** Gives the code to append to the file. */
export function keepOperands(editor: Editor, forJest: boolean): string {
  const { program } = editor.tree;
  const isAssert = assertBindings(program);
  const calls: swc.CallExpression[] = [];
  const bodies: Body[] = [];
  /** Names that the compiler may erase, or that may be a getter. */
  const unreadable = new Set<string>();
  walk(program, (node, parent) => {
    if (node.type === 'WithStatement') return false;
    if (node.type === 'ArrowFunctionExpression') bodies.push(node.body);
    else if (hasBraces(node)) bodies.push(node);
    else if (isPlainCall(node, parent) && isAssert(node.callee)) calls.push(node);
    for (const name of namesWithoutValue(node)) unreadable.add(bindingOf(name));
    return true;
  });
  if (calls.length === 0) return '';

  const variables = new Map<Body | undefined, string[]>();
  for (const [index, { span }] of calls.entries()) {
    const body = bodies.findLast((around) => spanOf(around).start <= span.start && span.end <= spanOf(around).end);
    entryOf(variables, body, () => []).push(variableOf(index));
  }
  for (const [body, names] of variables) if (body) declareIn(body, `var ${names.join(', ')};`, editor);
  const assertions = calls.map((call, index) => new Rewriter(editor, index, unreadable).call(call));
  const table = JSON.stringify({ assertions, forJest } satisfies AssertionTable).replace(/['\\]/g, '\\$&');
  const atTopLevel = variables.get(undefined);
  const declarations = atTopLevel ? `var ${atTopLevel.join(', ')};\n` : '';
  return `${helperCode(['_ts_assert', '_ts_keep'])}function _ts_assertions() { return '${table}'; }\n${declarations}`;
}

const variableOf = (index: number): string => `_ts_${index}`;

const spanOf = (node: object): swc.Span => (node as swc.HasSpan).span;

/** swc's own types lack this node. */
const hasBraces = (node: Node): node is swc.BlockStatement => (node.type as string) === 'FunctionBody';

/** It is not optional, and its first argument is one expression. */
function isPlainCall(node: Node, parent: Node | undefined): node is swc.CallExpression {
  if (node.type !== 'CallExpression' || parent?.type === 'OptionalChainingExpression') return false;
  return node.arguments.length > 0 && !node.arguments[0]!.spread && !node.typeArguments;
}

function namesWithoutValue(node: Node): swc.Identifier[] {
  if (node.type === 'ImportDeclaration') return node.specifiers.map(({ local }) => local);
  if (node.type === 'VariableDeclaration' && node.declare)
    return node.declarations.flatMap(({ id }) => (id.type === 'Identifier' ? id : []));
  const hasId = /^Ts(?:Enum|Module|ImportEquals)Declaration$/.test(node.type);
  return hasId ? [(node as swc.TsEnumDeclaration).id] : [];
}

function declareIn(body: Body, declaration: string, editor: Editor): void {
  const { start, end } = spanOf(body);
  if (hasBraces(body)) {
    const directive = body.stmts[body.stmts.findIndex((statement) => !isDirective(statement)) - 1];
    return directive ? editor.insert(directive.span.end, `;${declaration}`) : editor.insert(start + 1, declaration);
  }
  editor.insert(start, `{ ${declaration} return `);
  editor.insert(end, '}');
}

/** Edits one call. All that it puts after a part is a parenthesis, so the order of insertions there does not matter. */
class Rewriter {
  readonly #operands: Operand[] = [];

  constructor(
    private readonly editor: Editor,
    private readonly index: number,
    private readonly unreadable: ReadonlySet<string>,
  ) {}

  get variable(): string {
    return variableOf(this.index);
  }

  call({ callee, arguments: args, span }: swc.CallExpression): Assertion {
    const { editor } = this;
    const condition = args[0]!.expression;
    this.#visit(condition);
    const { root, keys } = pathOf(callee)!;
    const start = `..._ts_assert(${[(root as swc.Identifier).value, ...keys].join('.')}, ${this.index}, ${this.variable} = [],`;
    // New text is mapped to where its edit starts, so the stack of a failure leads to the name, as Node's own does.
    const name = callee.type === 'MemberExpression' ? callee.property : callee;
    const opening = { start: spanOf(name).start, end: editor.find(spanOf(callee).end, /\(/).end };
    editor.replace(opening, editor.textOf(opening) + start);
    editor.insert(span.end - 1, ')');
    return [this.#textOf(condition, MAX_TEXT), ...this.#operands];
  }

  /** `whole` may have brackets and type assertions around it. */
  #visit(whole: swc.Expression): void {
    const part = unwrapped(whole);
    if (isShown(part)) this.#keep(whole, [this.#textOf(part), namesOf(part)]);
    this.#visitInside(whole);
  }

  /** What is spread, assigned or deleted is left alone: V8 quotes the first in its errors, and the others are no values. */
  #visitInside(whole: swc.Expression): void {
    const part = unwrapped(whole);
    switch (part.type) {
      case 'BinaryExpression':
        return this.#visitAll([part.left, part.right]);
      case 'ConditionalExpression':
        return this.#visitAll([part.test, part.consequent, part.alternate]);
      case 'TemplateLiteral':
        return this.#visitAll(part.expressions);
      case 'ArrayExpression':
        return this.#visitAll(valuesIn(part.elements));
      case 'ObjectExpression':
        return this.#visitAll(part.properties.flatMap((item) => (item.type === 'KeyValueProperty' ? item.value : [])));
      case 'AwaitExpression':
        return this.#visitInside(part.argument);
      case 'UnaryExpression':
        // `typeof` is the one way to read a name that does not exist.
        if (part.operator === 'typeof' || part.operator === 'delete') return;
        return this.#visit(part.argument);
      default:
        return this.#visitChain(whole, whole, false);
    }
  }

  #visitAll(parts: readonly swc.Expression[]): void {
    for (const part of parts) this.#visit(part);
  }

  /** No link is wrapped that is optional, which would end the chain, or called, which would lose `this`. */
  #visitChain(whole: swc.Expression, chain: swc.Expression, isCalled: boolean): void {
    const link = linkOf(whole);
    if (link.type === 'MemberExpression') {
      const isSize = !isCalled && /^(?:length|size)$/.test(keyName(link.property) ?? '');
      if (isSize && unwrapped(link.object).type !== 'OptionalChainingExpression') this.#visit(link.object);
      else this.#visitChain(link.object, chain, isCalled);
      if (link.property.type === 'Computed' && !isCalled) this.#visit(link.property.expression);
    } else if (link.type === 'CallExpression' || link.type === 'NewExpression') {
      if (link.callee.type === 'Import' || link.callee.type === 'Super') return;
      const callee = linkOf(link.callee);
      if (callee.type === 'MemberExpression') this.#keepObjectOf(callee, chain);
      this.#visitChain(link.callee, chain, true);
      this.#visitAll(valuesIn(link.arguments ?? []));
    } else if (link.type === 'AwaitExpression') this.#visitInside(link.argument);
  }

  /**
   * V8 spells a callee out in "user.roles.has is not a function", so nothing of it is wrapped. The variable that it
   * starts from is read once more instead, or the promise that it awaits is kept.
   */
  #keepObjectOf({ object, property }: swc.MemberExpression, chain: swc.Expression): void {
    const part = unwrapped(object);
    const operand = [this.#textOf(part), namesOf(part), keyName(property) ?? ''] as const;
    if (part.type === 'AwaitExpression' && isShown(unwrapped(part.argument))) return this.#keep(part.argument, operand);
    const { root, keys } = pathOf(part) ?? {};
    const isVariable =
      root?.type === 'Identifier' && !bindingOf(root).endsWith(GLOBAL) && !this.unreadable.has(bindingOf(root));
    if (!isVariable && root?.type !== 'ThisExpression') return;
    const at = this.#operands.push([...operand, keys]) - 1;
    this.#wrap(chain, `(_ts_keep(${this.variable}, ${at}, ${this.editor.textOf(root.span)}),`);
  }

  #keep(whole: swc.Expression, operand: Operand): void {
    this.#wrap(whole, `_ts_keep(${this.variable}, ${this.#operands.push(operand) - 1},`);
  }

  #wrap(whole: swc.Expression, opening: string): void {
    this.editor.insert(spanOf(whole).start, ` ${opening} `);
    this.editor.insert(spanOf(whole).end, ')');
  }

  #textOf(part: swc.Expression, limit = MAX_LABEL): string {
    const text = this.editor.textOf(spanOf(part)).replace(/\s*\n\s*(\??\.\w)?/g, (_, link?: string) => link ?? ' ');
    return text.length > limit ? `${text.slice(0, limit - 23)}...${text.slice(-20)}` : text;
  }
}

/** Whether its value says more than its text. A function is never wrapped, since it takes its name from its place. */
function isShown(part: swc.Expression): boolean {
  switch (part.type) {
    case 'Identifier':
      return !/^(?:undefined|NaN|Infinity)$/.test(part.value);
    case 'BinaryExpression':
      return !COMPARISONS.test(part.operator) && (isShown(unwrapped(part.left)) || isShown(unwrapped(part.right)));
    case 'UnaryExpression':
      return part.operator === 'typeof' || part.operator === 'delete';
    case 'TemplateLiteral':
      return part.expressions.length > 0;
    default:
      return !CONSTANT.test(part.type) && !/^(?:Array|Object|Conditional)Expression$/.test(part.type);
  }
}

function linkOf(whole: swc.Expression): swc.Expression {
  const part = unwrapped(whole);
  return part.type === 'OptionalChainingExpression' ? (part.base as swc.Expression) : part;
}

/** The variable and the keys that lead to a value, joined by dots. */
function namesOf(part: swc.Expression): string {
  const link = linkOf(part);
  if (link.type === 'AwaitExpression') return namesOf(link.argument);
  if (link.type === 'CallExpression') return namesOf(link.callee as swc.Expression);
  if (link.type !== 'MemberExpression') return link.type === 'Identifier' ? link.value : '';
  const { object, property } = link;
  // swc's own types are out of date for a private name.
  if (property.type === 'PrivateName') return `${namesOf(object)}.${(property as { value?: string }).value}`;
  return `${namesOf(object)}.${keyName(property.type === 'Computed' ? property.expression : property) ?? ''}`;
}

function valuesIn(items: readonly (swc.Argument | undefined)[]): swc.Expression[] {
  return items.flatMap((item) => (item && !item.spread ? item.expression : []));
}
