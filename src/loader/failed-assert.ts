// Makes the error of a failed `assert(…)`, from the values that the compiled test file has kept.
import { inspect, types } from 'node:util';
import { tryTo } from '../model/errors';
import { previewAs, propertyOf } from '../model/preview';
import { isSecret } from '../model/secrets';
import type { AnyFunction } from '../model/values';
import { isRealAssert } from '../platform/real-assert';
import type { AssertionTable, Operand } from './explain';

const MAX_OPERANDS = 12;

/** Not an import, which a runner may have mocked. */
const assert = process.getBuiltinModule('node:assert');

interface FailedCall {
  readonly table: string;
  readonly index: number;
  /** With a hole for each operand that was not evaluated. */
  readonly values: unknown[];
  readonly args: unknown[];
  /** The stack starts at its caller. */
  readonly above: AnyFunction;
}

/**
 * Throws what `callee(...args)` is about to, with the operands. It returns for any other function than Node's own, such
 * as a mock, which is then called as the user wrote it.
 */
export function explain(callee: unknown, { table, index, values, args, above }: FailedCall): void {
  if (!isRealAssert(callee)) return;
  const { assertions, forJest } = JSON.parse(table) as AssertionTable;
  const [text, ...operands] = assertions[index]!;
  const shown = operands.flatMap((operand, at) => (at in values && tryTo(() => lineOf(operand, values[at]))) || []);
  const lines = [...new Set(shown)].filter((line) => line !== `${text} = false`).slice(0, MAX_OPERANDS);
  const explanation = [text, ...lines.map((line) => `  ${line}`)];

  const given = givenMessage(args);
  const error = new assert.AssertionError({
    message: given ?? explanation.join('\n'),
    actual: args[0],
    expected: true,
    operator: '==',
    stackStartFn: above,
  });
  // Jest leaves a generated message out of its report.
  if (given === undefined) error.generatedMessage = !forJest;
  else if (operands.length > 0) Object.assign(error, { operands: explanation });
  throw error;
}

/** What the further arguments mean varies with the version of Node, so Node is asked. An error among them is thrown. */
function givenMessage(args: unknown[]): string | undefined {
  if (args[1] === undefined || args[1] === null) return undefined;
  try {
    return Reflect.apply(assert, undefined, args) as never;
  } catch (error) {
    if (error === args[1] || !(error instanceof assert.AssertionError)) throw error;
    return error.message;
  }
}

function lineOf([text, names, method, path]: Operand, kept: unknown): string | undefined {
  if (method === undefined)
    return typeof kept === 'function' ? undefined : previewAs(text, kept, secretAmong(names, kept));
  const value = path ? path.reduce((holder, key) => propertyOf(holder, key)?.value, kept) : textIn(kept);
  // What has the method as its own is a module or a bag of functions, and not the data in question.
  if (value === undefined || typeof value === 'function' || types.isProxy(value)) return undefined;
  return Object.hasOwn(Object(value), method) ? undefined : previewAs(text, value, secretAmong(names, value));
}

/** A part of a secret is a secret too, unless it is a number, such as its length. */
function secretAmong(names: string, value: unknown): string {
  const telling = names.split('.').slice(typeof value === 'number' ? -1 : 0);
  return telling.find((name) => isSecret(name, value)) ?? '';
}

/** The string that a promise has given, as in `(await response.text()).includes(…)`. Only `inspect` can see it now. */
function textIn(promise: unknown): string | undefined {
  if (!types.isPromise(promise)) return typeof promise === 'string' ? promise : undefined;
  const options = { depth: 0, customInspect: false, showProxy: true, compact: true, breakLength: Infinity };
  const [, , literal] = /^\w+ \{\s+(['"`])((?:\\.|(?!\1)[^\\])*)\1/.exec(inspect(promise, options)) ?? [];
  return literal?.replace(/\\(?:[xu]((?<=x)\w{2}|\w{4})|(.))/g, (_, code?: string, letter = '') =>
    code ? String.fromCharCode(parseInt(code, 16)) : ('\b\t\n\f\r'['btnfr'.indexOf(letter)] ?? letter),
  );
}
