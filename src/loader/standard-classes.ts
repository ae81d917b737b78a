// Where a class with standard decorators means something else after swc than after tsc.
import type { ArrowFunctionExpression, Span, VariableDeclarator } from '@swc/core';
import type { Editor } from './editor';
import { walk } from './syntax';

/**
 * swc evaluates decorators in the nearest block. For a mixin such as `(Base) => class extends Base {}` that is outside
 * the function, where its parameters are unknown and all its classes share one set of initializers.
 */
export function giveBlock(editor: Editor, { body }: ArrowFunctionExpression): void {
  let isDecorated = false;
  walk(body, ({ type }) => {
    isDecorated ||= type === 'Decorator';
    return !isDecorated && !/^(BlockStatement|FunctionBody|ArrowFunctionExpression)$/.test(type);
  });
  if (!isDecorated) return;
  const { start, end } = (body as { span: Span }).span;
  editor.insert(start, '{ return (');
  editor.insert(end, ') }');
}

/** swc wraps `const Name = @decorator class {}` in an expression, and the class no longer takes the variable's name. */
export function keepName(editor: Editor, { id, init }: VariableDeclarator): void {
  if (id.type !== 'Identifier' || init?.type !== 'ClassExpression' || init.identifier) return;
  const last = init.decorators?.at(-1);
  if (last) editor.insert(editor.find(last.span.end, /\bclass\b/).end, ` ${id.value} `);
}
