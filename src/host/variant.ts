import { Snapshot, type Packed } from '../ipc/plain';
import type { FixtureNode, Input } from '../model/case';
import type { Outcome } from '../model/request';
import type { Binding, Definition } from '../model/suite';
import type { Instance, Requester } from '../run/instance';
import { worseOf } from '../run/lifetime';
import type { EnvChanges } from './env-changes';
import type { WireInput } from './protocol';

/** What one of a set-up's late requests came to. */
export type LateAnswer = { readonly input: WireInput } | 'failed' | 'local';
export type AskLate = (name: string) => Promise<{ input: WireInput } | undefined>;

/**
 * One definition with one param and one list of inputs. A store holds one instance of a definition, and a host has to
 * hold many, so each variant runs under a copy of the definition.
 */
export class Variant implements Requester {
  readonly title = 'the host';
  readonly node: FixtureNode;
  readonly opened = new Map<FixtureNode, Instance>();
  /** Missing until its set-up has ended. */
  instance: Instance | undefined;
  env: EnvChanges = [];
  /** What its set-up asked for with `request.get`. A test that gives one of these names another meaning needs another variant. */
  readonly late = new Map<string, LateAnswer>();
  /** Asks the test process that its set-up is running for. */
  askLate: AskLate | undefined;
  /** The test processes that rely on it. */
  readonly holders = new Set<object>();
  /** The variants that it was given, early or late. */
  readonly needs = new Set<Variant>();
  #sent: Snapshot | undefined;

  /** `inputs` has one entry for each ask, and last the source of a `ref()` param. */
  constructor(
    readonly id: number,
    readonly definition: Definition,
    private readonly param: Binding | undefined,
    inputs: readonly (Variant | undefined)[],
    readonly findLate: Requester['findLate'],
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
    for (const need of needs) {
      this.needs.add(need);
      if (need.instance) this.opened.set(need.node, need.instance);
    }
  }

  paramOf({ name }: Definition): Binding | undefined {
    return name === this.param?.name ? this.param : undefined;
  }

  sourceOf(input: Input): unknown {
    return input.kind === 'fixture' ? this.opened.get(input.node) : undefined;
  }

  /** Its value as it is now, which the fixture may have changed since it was last sent. */
  pack(): Packed {
    if (this.#sent?.hasChanged() ?? true) this.#sent = Snapshot.of(this.instance!.value);
    return this.#sent!.packed;
  }

  get isBuiltin(): boolean {
    return this.definition.maker.kind === 'builtin';
  }

  get dependsOnParams(): boolean {
    return [...this.withNeeds()].some(({ param }) => param);
  }

  /** Itself and all that it stands on, each before its users. */
  withNeeds(all = new Set<Variant>()): Set<Variant> {
    for (const need of this.needs) if (!all.has(need)) need.withNeeds(all);
    return all.add(this);
  }

  record(outcome: Outcome): void {
    for (const instance of this.#withBuiltins()) instance.outcome = worseOf(instance.outcome, outcome);
  }

  /** For a warm fixture, only the latest run counts. */
  forgetOutcome(): void {
    for (const instance of this.#withBuiltins()) instance.outcome = undefined;
  }

  /** Its built-ins have no stand-ins that could tell them of an outcome. */
  #withBuiltins(): Instance[] {
    return [this, ...[...this.needs].filter((need) => need.isBuiltin)].flatMap(({ instance }) => instance ?? []);
  }
}
