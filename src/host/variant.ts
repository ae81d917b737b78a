import { NO_MARKS } from '../collect/marks';
import { ASKS_NOTHING } from '../collect/signature';
import { Case, type FixtureNode, type Input } from '../model/case';
import type { Outcome } from '../model/request';
import type { Binding, Definition, Suite, Test } from '../model/suite';
import { Attempt } from '../run/attempt';
import type { Instance } from '../run/instance';
import { Lifetime, worseOf } from '../run/lifetime';
import type { EnvChanges } from './env-changes';
import type { WireInput } from './protocol';

/** What one of a set-up's late requests came to. */
export type LateAnswer = { readonly input: WireInput } | 'failed' | 'local';

let nextId = 0;

/**
 * One definition with one param and one list of inputs. A store holds one instance of a definition, and a host has to
 * hold many, so each variant runs under a copy of the definition.
 */
export class Variant {
  readonly id = nextId++;
  readonly node: FixtureNode;
  readonly attempt: Attempt;
  /** Missing until its set-up has ended. */
  instance: Instance | undefined;
  env: EnvChanges = [];
  /** What its set-up asked for with `request.get`. A test that gives one of these names another meaning needs another variant. */
  readonly late = new Map<string, LateAnswer>();
  /** Asks the test process that its set-up is running for. */
  askLate: ((name: string) => Promise<{ input: WireInput } | undefined>) | undefined;
  /** The test processes that rely on it. */
  readonly holders = new Set<object>();
  /** The variants that it was given, early or late. */
  readonly needs = new Set<Variant>();

  /** `inputs` has one entry for each ask, and last the source of a `ref()` param. */
  constructor(
    readonly definition: Definition,
    param: Binding | undefined = undefined,
    inputs: readonly (Variant | undefined)[] = [],
  ) {
    const { asks } = definition.signature;
    const needs = inputs.filter((input) => input !== undefined);
    this.node = {
      definition: { ...definition },
      inputs: asks.map(({ name }, at): Input => {
        const node = inputs[at]?.node;
        return node ? { kind: 'fixture', node } : { kind: name === 'request' ? 'request' : 'absent' };
      }),
      paramSource: inputs[asks.length]?.node,
      needs: needs.map(({ node }) => node),
    };
    this.attempt = attemptAt(definition, param);
    for (const need of needs) {
      this.needs.add(need);
      if (need.instance) this.attempt.opened.set(need.node, need.instance);
    }
  }

  get isBuiltin(): boolean {
    return this.definition.maker.kind === 'builtin';
  }

  get dependsOnParams(): boolean {
    return [...this.withNeeds()].some(({ attempt }) => attempt.testCase.bindings.length > 0);
  }

  /** Itself and all that it stands on, each before its users. */
  withNeeds(all = new Set<Variant>()): Set<Variant> {
    for (const need of this.needs) if (!all.has(need)) need.withNeeds(all);
    return all.add(this);
  }

  /** Its built-ins have no stand-ins that could tell them. */
  record(outcome: Outcome): void {
    for (const { instance } of [this, ...[...this.needs].filter((need) => need.isBuiltin)])
      if (instance) instance.outcome = worseOf(instance.outcome, outcome);
  }
}

/** A store sets fixtures up for a case. The host has none, so each variant is given an empty one that holds its param. */
function attemptAt(
  { name, maker, locate = () => ({ file: '', line: 1, column: 1 }) }: Definition,
  param?: Binding,
): Attempt {
  const owner = maker.kind === 'builtin' ? Object : maker.owner;
  const plain = { name, marks: NO_MARKS, locate };
  const alone = { incremental: false, scenario: false, concurrency: 1 };
  const suite: Suite = { ...plain, ...alone, class: owner, file: '', tests: [], fixtures: new Map(), autouse: [] };
  const bare = { signature: ASKS_NOTHING, useFixtures: [], tables: [], filters: [], dependencies: [] };
  const test: Test = { ...plain, ...bare, suite, key: name, title: 'the host', method: () => {} };
  const one = new Case(test, name, param ? [param] : [], NO_MARKS, undefined, '');
  return new Attempt(one, {}, new Lifetime('function'), () => undefined, []);
}
