// The values that tsc works out at compile time: those of enum members, and of the constants that they use.
import type { Expression, TsEnumDeclaration, TsEnumMember } from '@swc/core';
import type { Declaration, Module } from './declarations';
import { unwrapped, walk } from './syntax';

export type Constant = string | number;

const OPERATORS: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '|': (a, b) => a | b,
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

type Values = ReadonlyMap<string, Constant | undefined>;

/** The members that have been worked out so far, of each enum that is being read. They may use each other. */
const pending = new Map<object, Values>();

/** The value of each member, or `undefined` for one that is computed when the program runs. */
export function enumValues(declaration: TsEnumDeclaration, module: Module): Values {
  if (pending.has(declaration)) return pending.get(declaration)!;
  const values = new Map<string, Constant | undefined>();
  pending.set(declaration, values);
  try {
    // The parts of a merged enum may use the members of earlier parts by their bare names.
    const parts = module.localNodes(declaration.id).map(({ node }) => node);
    const earlier = parts.slice(0, Math.max(parts.indexOf(declaration), 0));
    const inReach = new Map(
      earlier.flatMap((part) => (part.type === 'TsEnumDeclaration' ? [...enumValues(part, module)] : [])),
    );
    let last: Constant | undefined = -1;
    for (const { id, init } of declaration.members) {
      last = init ? constantOf(init, module, inReach) : typeof last === 'number' ? last + 1 : undefined;
      values.set(id.value, last);
      inReach.set(id.value, last);
    }
    return values;
  } finally {
    pending.delete(declaration);
  }
}

export function memberValue(member: TsEnumMember, module: Module): Constant | undefined {
  let value: Constant | undefined;
  walk(module.tree.program, (node) => {
    if (node.type === 'TsEnumDeclaration' && node.members.includes(member))
      value = enumValues(node, module).get(member.id.value);
  });
  return value;
}

export function constantOf(written: Expression, module: Module, siblings?: Values): Constant | undefined {
  const expression = unwrapped(written);
  const valueOf = (inner: Expression): Constant | undefined => constantOf(inner, module, siblings);
  switch (expression.type) {
    case 'StringLiteral':
    case 'NumericLiteral':
      return expression.value;
    case 'TemplateLiteral': {
      const parts = expression.expressions.map(valueOf);
      if (parts.includes(undefined)) return undefined;
      return expression.quasis.map(({ cooked }, index) => `${cooked}${parts[index] ?? ''}`).join('');
    }
    case 'UnaryExpression': {
      const value = valueOf(expression.argument);
      return typeof value === 'number'
        ? { '+': value, '-': -value, '~': ~value }[expression.operator as string]
        : undefined;
    }
    case 'BinaryExpression': {
      const [left, right] = [valueOf(expression.left), valueOf(expression.right)];
      if (typeof left === 'number' && typeof right === 'number') return OPERATORS[expression.operator]?.(left, right);
      return expression.operator === '+' && left !== undefined && right !== undefined ? `${left}${right}` : undefined;
    }
    default:
      if (expression.type === 'Identifier' && siblings?.has(expression.value)) return siblings.get(expression.value);
      return module
        .meaningOf(expression)
        ?.map(declaredValue)
        .find((value) => value !== undefined);
  }
}

function declaredValue({ node, module }: Declaration): Constant | undefined {
  if (node.type === 'TsEnumMember') return memberValue(node, module);
  if (node.type !== 'VariableDeclarator' || node.id.type !== 'Identifier' || !node.init || pending.has(node))
    return undefined;
  const statement = module.localNodes(node.id).find((local) => local.node === node)?.parent;
  if (statement?.type !== 'VariableDeclaration' || statement.kind !== 'const') return undefined;
  pending.set(node, new Map());
  try {
    return constantOf(node.init, module);
  } finally {
    pending.delete(node);
  }
}
