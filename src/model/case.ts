import type { CaseInfo } from './events';
import { shortPath, type Locate } from './location';
import type { Binding, Definition, Marks, Suite, Test } from './suite';
import { entryOf } from './values';

/** Where the value for one `Ask` comes from. */
export type Input =
  | { readonly kind: 'fixture'; readonly node: FixtureNode }
  /** A directly parametrized value, or what a prerequisite returned. */
  | { readonly kind: 'param' | 'result'; readonly name: string }
  /** `absent` is an optional key that no fixture answers to. */
  | { readonly kind: 'request' | 'absent' };

/** A definition with its names resolved from one test's point of view. */
export interface FixtureNode {
  readonly definition: Definition;
  /** One for each of the definition's asks. */
  readonly inputs: readonly Input[];
  /** The fixture whose value is this one's `request.param`, when that is a `ref()`. */
  readonly paramSource?: FixtureNode;
  /** Every fixture that must be up first. */
  readonly needs: readonly FixtureNode[];
}

/** All that a test needs. Tests of one suite that ask for the same share one. */
export interface Graph {
  /** One for each of the test's asks. */
  readonly inputs: readonly Input[];
  /** In the order of set-up. */
  readonly nodes: readonly FixtureNode[];
  /** `nodes` in batches, each of which is one fixture, or several whose set-ups may overlap. */
  readonly batches: readonly (readonly FixtureNode[])[];
  /** The names that are asked for, directly or not, widest first. */
  readonly names: readonly string[];
  /** The names among them that stand for a prerequisite's result. */
  readonly results: readonly string[];
  /** Resolves `request.get(name)` for a fixture, or for the test. Throws where the test would have failed. */
  resolveLate(name: string, asker: Definition | undefined, test: Test): Input;
}

/** Cases of one suite that a case waits for. All that wait for the same share one, so that the work stays linear. */
export interface Prerequisite {
  readonly suite: Suite;
  readonly cases: readonly Case[];
  readonly mustPass: boolean;
  /** Set in place of any cases: a test of which no case has the same params. */
  readonly unmatched?: Test;
}

/** One pass through the steps of a scenario. They share a function scope. */
export interface Scenario {
  /** In the order in which they run. */
  readonly steps: Case[];
}

const idPrefixes = new WeakMap<Suite, string>();

/** A test with its params. */
export class Case implements CaseInfo {
  prerequisites: readonly Prerequisite[] = [];
  /** Unreported cases that later steps of its chain need. Run in between, they would take its fixtures down. */
  prelude: readonly Prerequisite[] = [];
  /** For each result that it asks for, the case that returns it. */
  resultsFrom?: Map<string, Case>;
  /** Set when another case waits for this one; `result` when that case wants the return value too. */
  awaitedFor?: 'outcome' | 'result';
  scenario?: Scenario;
  /** Its place among all cases, reported or not. */
  position = 0;
  /** Why it fails before anything is set up. */
  fault?: Error;

  constructor(
    readonly test: Test,
    readonly name: string,
    readonly bindings: readonly Binding[],
    public marks: Marks,
    /** Missing when it could not be resolved. */
    readonly graph: Graph | undefined,
    private readonly root: string,
  ) {}

  get id(): string {
    const { suite } = this.test;
    return entryOf(idPrefixes, suite, () => `${shortPath(suite.file, this.root)}::${suite.name}::`) + this.name;
  }

  get suiteName(): string {
    return this.test.suite.name;
  }

  get file(): string {
    return this.test.suite.file;
  }

  get params(): Record<string, unknown> {
    return paramsOf(this.bindings);
  }

  get locate(): Locate {
    return this.test.locate;
  }

  /** The last, because `ref('db')` as a value of `db` is followed by the param of that fixture. */
  binding(name: string): Binding | undefined {
    return this.bindings.findLast((binding) => binding.name === name);
  }

  /** What the fixture is given as `request.param`. */
  paramOf({ name, givesParam }: Definition): Binding | undefined {
    if (givesParam) return this.bindings.find((binding) => binding.direct && binding.name === name);
    const binding = this.binding(name);
    return binding?.direct ? undefined : binding;
  }
}

export function paramsOf(bindings: readonly Binding[]): Record<string, unknown> {
  return Object.fromEntries(bindings.map(({ name, value }) => [name, value]));
}

export function hasLocks({ marks, graph }: Case): boolean {
  return marks.locks !== undefined || (graph?.nodes.some(({ definition }) => definition.locks) ?? false);
}
