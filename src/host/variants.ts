import { BUILTINS } from '../builtins';
import type { Collector } from '../collect/collector';
import { unpack } from '../ipc/plain';
import type { FixtureNode } from '../model/case';
import { UsageError } from '../model/errors';
import { nextDefinitionId, type Binding, type Definition, type Test } from '../model/suite';
import { entryOf, type Class, type MaybePromise } from '../model/values';
import { cycle } from '../plan/graph-errors';
import { Resolver } from '../plan/resolver';
import { definitionOfBuiltin } from '../plan/undeclared';
import type { Environment } from '../run/environment';
import { Instance } from '../run/instance';
import { Lifetime } from '../run/lifetime';
import { Store } from '../run/store';
import { perform } from '../run/task';
import { EnvWatcher } from './env-changes';
import type { CopiedInput, WireInput } from './protocol';
import { Variant, type AskLate } from './variant';

type Given = (Variant | undefined)[];

const COPY: Definition = {
  id: nextDefinitionId(),
  name: 'a warm fixture',
  scope: 'warm',
  maker: { kind: 'class', owner: Object },
  signature: { asks: [] },
  autouse: false,
  overlap: false,
};

/** The live instances of a host. They run on an ordinary store, so every rule of set-up and teardown holds here too. */
export class Variants {
  readonly store: Store;
  readonly #byId = new Map<number, Variant>();
  readonly #copies = new Map<number, Variant>();
  /** The built-ins of earlier runs, which hold what those have put in them. */
  readonly #used = new WeakSet<Variant>();
  readonly #env = new EnvWatcher();
  #nextId = 0;

  constructor(
    environment: Environment,
    private readonly collector: Collector,
  ) {
    this.store = new Store(environment);
  }

  /** Those that are starting, up or failed, in the order in which they began. */
  get all(): Variant[] {
    return [...this.#byId.values()].filter(({ instance }) => instance?.state !== 'down');
  }

  withId(id: number): Variant {
    const variant = this.#byId.get(id);
    if (!variant) throw new Error(`The host has no instance ${id}.`);
    return variant;
  }

  /** The variants that a test process means by these inputs of `definition`. */
  async inputsOf(definition: Definition, inputs: readonly WireInput[]): Promise<Given> {
    const hosted = inputs.flatMap((input) => (typeof input === 'number' ? this.withId(input) : []));
    const found: Given = [];
    for (const input of inputs) {
      if (typeof input === 'string') found.push(await this.#builtin(input, definition, hosted));
      else found.push(typeof input === 'number' ? this.withId(input) : input && this.#copyOf(input));
    }
    return found;
  }

  async setUp(definition: Definition, param?: Binding, inputs: Given = [], askLate?: AskLate): Promise<Variant> {
    const variant = new Variant(this.#nextId++, definition, param, inputs, (name, asker) =>
      this.#findLate(name, asker),
    );
    variant.askLate = askLate;
    this.#byId.set(variant.id, variant);
    const restoreEnv = (): void => this.restoreEnv(variant);
    restoreEnv();
    const changesOf = this.#env.watch();
    const instance = await perform(this.store.open(variant.node, variant));
    variant.env = changesOf(instance);
    variant.instance = instance;
    variant.askLate = undefined;
    instance.cleanUps.push({ call: restoreEnv });
    return variant;
  }

  /** Runs more of a fixture's code. What that does to the environment counts with what its set-up did. */
  async resume<T>(variant: Variant, work: () => MaybePromise<T>): Promise<T> {
    this.restoreEnv(variant);
    const changesOf = this.#env.watch();
    try {
      return await work();
    } finally {
      variant.env = [...new Map([...variant.env, ...changesOf(variant.instance)])];
    }
  }

  async takeDown({ id, instance }: Variant): Promise<void> {
    this.#byId.delete(id);
    await perform(this.store.teardown.takeDown(instance!));
  }

  /** Another param of something that it needs may have set the same variables since. */
  restoreEnv(variant: Variant): void {
    for (const { env } of variant.withNeeds()) this.#env.restore(env);
  }

  /** Later set-ups get built-ins of their own. */
  stopSharingBuiltins(): void {
    for (const variant of this.all) if (variant.isBuiltin) this.#used.add(variant);
  }

  replaceEnv(env: NodeJS.ProcessEnv): void {
    const names = Object.keys({ ...process.env, ...env }).filter((name) => name !== 'TESTJIG_SET_UP');
    this.#env.restore(names.map((name) => [name, env[name]]));
  }

  /** Stands for an instance in another host. The store does not have it, and so never tears it down. */
  #copyOf({ key, value, env }: CopiedInput): Variant {
    return entryOf(this.#copies, key, () => {
      const variant = new Variant(-1, COPY, undefined, [], undefined);
      const instance = new Instance(variant.node.definition, new Lifetime('warm'), undefined, [], variant);
      return Object.assign(variant, { env, instance: Object.assign(instance, { state: 'up', value: unpack(value) }) });
    });
  }

  /** Fixtures share a built-in, as they do in one process. But two params of one fixture are up at once only here. */
  async #builtin(name: string, asker: Definition, beside: readonly Variant[]): Promise<Variant> {
    const builtin = BUILTINS.find((other) => other.name === name)!;
    const definition = definitionOfBuiltin(builtin, asker.scope);
    const rivals = this.all.filter((variant) => variant.definition === asker);
    const isFree = (variant: Variant): boolean =>
      variant.definition === definition &&
      variant.instance?.state === 'up' &&
      !this.#used.has(variant) &&
      !rivals.some(({ needs }) => needs.has(variant));
    const nearestFirst = [...beside.flatMap((variant) => [...variant.withNeeds()]), ...this.all];
    return nearestFirst.find(isFree) ?? this.setUp(definition);
  }

  async #findLate(name: string, asker: Instance): Promise<Instance | undefined> {
    const variant = [...this.#byId.values()].find(({ node }) => node.definition === asker.definition)!;
    if (asker.late?.has(name)) return asker.late.get(name) as Instance | undefined;
    const found = variant.askLate ? await this.#askTest(name, variant) : await this.#askOwnClass(name, variant);
    if (found) variant.needs.add(found);
    return found?.instance;
  }

  async #askTest(name: string, variant: Variant): Promise<Variant | undefined> {
    variant.late.set(name, 'failed');
    const answer = await variant.askLate!(name);
    variant.late.set(name, answer ?? 'local');
    if (!answer) throw new UsageError(`"${name}" lives in the test's process, so the set-up starts again there.`);
    const [found] = await this.inputsOf(variant.definition, [answer.input]);
    if (found) this.restoreEnv(found);
    return found;
  }

  /** After the set-up no test is waiting, and maybe none is left. So a name means what it does to the fixture's class. */
  async #askOwnClass(name: string, asker: Variant): Promise<Variant | undefined> {
    const { maker, locate } = asker.definition;
    // All that the resolver reads of a test: the names that it sees, and what errors call it.
    const suite = { ...this.collector.view((maker as { owner: Class }).owner), tests: [] };
    const test = { title: asker.title, locate, suite } as unknown as Test;
    const from = { builtins: BUILTINS, direct: [], results: [], refs: [] };
    const input = new Resolver(from, test).input({ name, optional: false }, asker.definition);
    const found = new Map<FixtureNode, Promise<Variant>>();

    const find = async ({ definition, inputs }: FixtureNode, user: Definition): Promise<Variant> => {
      if (definition.maker.kind === 'builtin') return this.#builtin(definition.name, user, []);
      const [live, second] = this.all.filter((variant) => variant.definition === definition && variant.instance);
      if (live?.withNeeds().has(asker)) throw cycle(test, [asker.definition, definition]);
      if (live && !second) return live;
      if (second || definition.params) {
        const problem = `request.get('${name}') came after the set-up, when no test can choose a "${definition.name}".`;
        throw new UsageError(problem, { at: test.locate(), remedy: 'Ask for it in a parameter, or before the yield.' });
      }
      const given: Given = [];
      for (const source of inputs) {
        const node = source.kind === 'fixture' ? source.node : undefined;
        const need = node && (await entryOf(found, node, () => find(node, definition)));
        if (need?.instance!.state === 'failed') return need;
        given.push(need);
      }
      return this.setUp(definition, undefined, given);
    };
    return input.kind === 'fixture' ? find(input.node, asker.definition) : undefined;
  }
}
