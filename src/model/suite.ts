import type { Builtin } from './builtin';
import type { Locate } from './location';
import type { Claim } from './lock';
import type { Scope } from './scope';
import type { AnyFunction, Class } from './values';

/** One thing that a test or a fixture asks for: a key of its destructured parameter, or a parameter's type. */
export interface Ask {
  readonly name: string;
  readonly optional: boolean;
  /** Which parameter receives it. */
  readonly position: number;
  /** Set when it is asked for by type. */
  readonly type?: Definition;
}

export interface Signature {
  readonly asks: readonly Ask[];
  /** Which parameter is destructured, if one is. */
  readonly patternAt?: number;
}

export const ASKS_NOTHING: Signature = { asks: [] };

/** What runs when a fixture is set up. */
export type Maker =
  | { readonly kind: 'method'; readonly owner: Class; readonly key: string; readonly method: AnyFunction }
  | { readonly kind: 'class'; readonly owner: Class }
  | { readonly kind: 'builtin'; readonly builtin: Builtin };

/** A fixture as it is declared. There is one for each declaration, however many suites see it. */
export interface Definition {
  readonly id: number;
  readonly name: string;
  readonly scope: Scope;
  readonly maker: Maker;
  readonly signature: Signature;
  readonly params?: Table;
  /** Set when nobody declared it: it only fills in the `ref()`s inside this param. */
  readonly fills?: Binding;
  /** Set when nobody declared it: it only gives the value of a `@parametrize` that has a scope. */
  readonly givesParam?: true;
  readonly autouse: boolean;
  readonly overlap: boolean;
  readonly timeout?: number;
  /** The globs of its `@inputs` and its class's. Missing when neither states any. */
  readonly inputs?: readonly string[];
  readonly locks?: readonly Claim[];
  /** The file whose top-level code declared it. Like `locate`, it is missing for a built-in. */
  readonly file?: string;
  readonly locate?: Locate;
  /** What is wrong with the declaration. It fails the tests that need the fixture. */
  readonly fault?: Error;
}

/** One parametrized name with one of its values. */
export interface Binding {
  readonly name: string;
  readonly value: unknown;
  /** True when the value stands in for the name; false when it is the `request.param` of that fixture. */
  readonly direct: boolean;
  /** The id of its row. */
  readonly id: string;
  /** The fixture that `ref()` names. For a value with some inside, a text that is equal for equal values. */
  readonly ref?: string;
  /** The fixtures that the `ref()`s inside the value name. */
  readonly inner?: readonly string[];
}

export interface Row {
  readonly id: string;
  readonly bindings: readonly Binding[];
  /** Adds the marks of `param(value, { marks })` to those of the test. */
  readonly mark?: (outer: Marks) => Marks;
}

/** The values of one `@parametrize`, or of one fixture's `params`. */
export interface Table {
  readonly names: readonly string[];
  readonly rows: readonly Row[];
  /** Above `function`, its direct names count as fixtures of this scope. */
  readonly scope?: Scope;
  readonly fault?: Error;
}

export interface ExpectedFailure {
  readonly reason: string;
  readonly raises?: readonly Class<unknown>[];
  readonly strict: boolean;
}

/** The marks in force, the nearest of each kind having won. */
export interface Marks {
  readonly skip?: string;
  readonly todo?: string;
  readonly only?: boolean;
  readonly xfail?: ExpectedFailure;
  readonly timeout?: number;
  readonly retries?: number;
  readonly order?: number;
  /** These add up. */
  readonly locks?: readonly Claim[];
  readonly labels: ReadonlyMap<string, unknown>;
}

/** One `@dependsOn` or `@runsAfter`. */
export interface Dependency {
  /** Without it, the test's own suite. */
  readonly suite?: Class;
  /** Without any, all tests of the suite. */
  readonly names: readonly string[];
  /** False for `@runsAfter`, which only orders. */
  readonly mustPass: boolean;
  readonly onClass: boolean;
}

/** A method that is a test, as one suite sees it. */
export interface Test {
  readonly suite: Suite;
  /** The name of the method. */
  readonly key: string;
  readonly name: string;
  /** How messages call it: `Orders.cancels`. */
  readonly title: string;
  readonly method: AnyFunction;
  readonly signature: Signature;
  readonly useFixtures: readonly string[];
  /** The globs of its `@inputs` and its classes'. Missing when none states any. */
  readonly inputs?: readonly string[];
  /** From the farthest to the nearest. `level` tells apart the classes and methods that they stand on. */
  readonly tables: readonly { readonly table: Table; readonly level: number; readonly onClass: boolean }[];
  readonly filters: readonly {
    readonly keep: (params: Record<string, unknown>) => unknown;
    readonly onClass: boolean;
  }[];
  readonly dependencies: readonly Dependency[];
  readonly marks: Marks;
  readonly locate: Locate;
  readonly fault?: Error;
}

/** The fixtures that one class can see. */
export interface VisibleFixtures {
  /** For each name, its definitions from the nearest to the outermost. The built-ins lie beyond them. */
  readonly fixtures: ReadonlyMap<string, readonly Definition[]>;
  /** Outermost first. */
  readonly autouse: readonly string[];
}

export interface Suite extends VisibleFixtures {
  readonly class: Class;
  readonly name: string;
  /** The file whose top-level code declared it. */
  readonly file: string;
  readonly tests: readonly Test[];
  /** By method name, and else by the name in reports. */
  readonly testsByName?: ReadonlyMap<string, Test>;
  readonly marks: Marks;
  readonly incremental: boolean;
  readonly scenario: boolean;
  readonly concurrency: number;
  /** It stands for plain functions that ask for fixtures. They may run beside, or inside, any other test. */
  readonly standalone?: boolean;
  readonly locate: Locate;
}

let definitions = 0;

export function nextDefinitionId(): number {
  return definitions++;
}

/** For a fixture that the library makes, and nobody declares. */
export function undeclaredFixture(
  given: Pick<Definition, 'name' | 'scope' | 'maker'> & Partial<Definition>,
): Definition {
  return { id: nextDefinitionId(), signature: ASKS_NOTHING, autouse: false, overlap: false, ...given };
}
