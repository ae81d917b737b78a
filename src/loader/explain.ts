// What the loader writes into a test file's `assert(…)`, and the way from there to the code that explains a failure.
import { lazy } from '../platform/lazy';

/** On the global object, which is all that compiled code can reach under every runner. */
export const EXPLAIN = 'testjig.explain';

/**
 * A part of the expression whose value is kept. `names` lead to it, as in `user.token.trim`, and tell a secret. `method`
 * is set for the object of a call: what is kept is then the start of `path`, or else a promise of the object.
 */
export type Operand = readonly [text: string, names: string, method?: string, path?: readonly string[]];

/** Tuples, since every process that loads the file has to read past them. */
export type Assertion = readonly [text: string, ...operands: Operand[]];

/** It stands at the end of a compiled file, as JSON. */
export interface AssertionTable {
  readonly assertions: readonly Assertion[];
  readonly forJest: boolean;
}

const explainer = lazy(() => require('./failed-assert') as typeof import('./failed-assert'));

export function explainAssertions(): void {
  Object.defineProperty(globalThis, Symbol.for(EXPLAIN), { get: () => explainer().explain, configurable: true });
}
