// What the loader writes into a test file's `assert(…)`, and the way from there to the code that explains a failure.
import { lazy } from '../platform/lazy';

/** On the global object, which is all that compiled code can reach under every runner. */
export const EXPLAIN = 'testjig.explain';

/** A part of the expression whose value is kept. */
export interface Operand {
  readonly text: string;
  /** The variable, key or function that it comes from, which tells whether it is a secret. */
  readonly name?: string;
  /** Set for the object of a call of this method. The value that is kept is then the start of `path`, or a promise. */
  readonly method?: string;
  readonly path?: readonly string[];
}

export interface Assertion {
  readonly text: string;
  readonly operands: readonly Operand[];
  readonly forJest: boolean;
}

const explainer = lazy(() => require('./operands') as typeof import('./operands'));

export function explainAssertions(): void {
  Object.defineProperty(globalThis, Symbol.for(EXPLAIN), { get: () => explainer().explain, configurable: true });
}

/** The expression and its operands, of an `assert` whose message is the user's own. */
export function operandsOf(error: unknown): readonly string[] {
  const { code, operands } = Object(error) as Record<string, unknown>;
  return code === 'ERR_ASSERTION' && Array.isArray(operands) ? operands.map(String) : [];
}
