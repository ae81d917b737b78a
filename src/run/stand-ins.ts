import type { Case, FixtureNode, Input } from '../model/case';
import { isShared } from '../model/scope';
import type { Definition } from '../model/suite';
import { entryOf } from '../model/values';
import type { Attempt } from './attempt';
import type { Host, Hosted, HostInput } from './host';
import { Instance } from './instance';
import { resolveLate } from './late';
import type { Store } from './store';
import { awaited, perform, type Task } from './task';

/**
 * Session fixtures that are up in the host. Each has an instance here too, its stand-in, so that what this process
 * builds on it is reused and torn down as usual. A stand-in holds a copy only when somebody here is given the value.
 */
export class StandIns {
  /** Grows whenever a fixture turns out to need this process, which may take down what an attempt has opened. */
  fallbacks = 0;
  /** A stand-in has a definition of its own, since it may be up beside a local instance of the real one. */
  readonly #definitions = new Map<Definition, Definition>();
  #held = new WeakMap<Attempt, Map<FixtureNode, Instance>>();

  constructor(
    readonly host: Host,
    private readonly store: Store,
  ) {}

  /** Opens a session fixture in its turn of the set-up order, where it may be only for its effects. */
  *openListed(node: FixtureNode, attempt: Attempt): Task<Instance | undefined> {
    // It comes up where its asker does.
    if (isBuiltin(node)) return undefined;
    const { inputs, nodes } = attempt.testCase.graph!;
    const received =
      inputs.some((input) => input.kind === 'fixture' && input.node === node) ||
      nodes.some((other) => other.needs.includes(node) && !this.#covers(other, attempt.testCase));
    const held = received ? undefined : yield* this.#hold(node, attempt, false, []);
    return held ?? (yield* this.store.open(node, attempt));
  }

  /** The stand-in with its copy of the value, or `undefined` for a fixture that this process has to set up. */
  *receive(node: FixtureNode, attempt: Attempt, isLate: boolean): Task<Instance | undefined> {
    const standIn = yield* this.#hold(node, attempt, true, []);
    if (standIn?.state === 'up') {
      standIn.value = standIn.hosted!.copy();
      attempt.opened.set(node, standIn);
    }
    // A test that is under way may be using what stands on the old stand-in.
    const old = standIn ? undefined : this.store.liveOf(this.#definitionOf(node));
    if (old && !isLate && attempt.testCase.test.suite.concurrency === 1) yield* this.store.teardown.takeDown(old);
    return standIn;
  }

  /** The stand-ins of what an attempt has needed, whether or not it was given the values. */
  heldBy(attempt: Attempt): Iterable<Instance> {
    return this.#held.get(attempt)?.values() ?? [];
  }

  /** Whether the host can have it, with all that it needs. */
  #covers(node: FixtureNode, testCase: Case): boolean {
    const all = new Set([node]);
    for (const { definition, needs } of all) {
      if (!isShared(definition.scope) || !this.host.accepts(definition, testCase)) return false;
      for (const need of needs) if (!isBuiltin(need)) all.add(need);
    }
    return true;
  }

  /** `askers` are the hosted fixtures whose `request.get` is waiting for it. If a dependency failed, gives that one. */
  *#hold(node: FixtureNode, attempt: Attempt, receive: boolean, askers: Definition[]): Task<Instance | undefined> {
    const { definition, paramSource } = node;
    const { testCase } = attempt;
    const held = entryOf(this.#held, attempt, () => new Map());
    if (!receive && held.get(node)?.state === 'up') return held.get(node);
    if (isBuiltin(node) || !this.#covers(node, testCase)) return undefined;

    const needs = new Map<FixtureNode, Instance>();
    for (const need of node.needs.filter((other) => !isBuiltin(other))) {
      const needed = yield* this.#hold(need, attempt, false, askers);
      if (needed?.state !== 'up') return needed;
      needs.set(need, needed);
    }
    const inputOf = (need: FixtureNode): HostInput => needs.get(need)?.hosted ?? need.definition.name;
    const inputs = node.inputs.map((input) => (input.kind === 'fixture' ? inputOf(input.node) : undefined));
    if (paramSource) inputs.push(inputOf(paramSource));

    const local = this.store.liveOf(definition);
    if (local) yield* this.store.teardown.takeDown(local);
    const lateFor = async (name: string) => perform(this.#late(name, attempt, [...askers, definition]));
    const request = { definition, testCase, inputs, receive, nested: askers.length > 0, resolveLate: lateFor };
    const hosted = yield* awaited(this.host.open(request));
    if (!hosted) {
      this.fallbacks++;
      this.#held = new WeakMap();
      // What the keeper does not take, the run's host may.
      return yield* this.#hold(node, attempt, receive, askers);
    }
    const standIn = yield* this.#standIn(node, hosted, [...needs.values()], attempt);
    held.set(node, standIn);
    return standIn;
  }

  *#standIn(node: FixtureNode, hosted: Hosted, given: Instance[], attempt: Attempt): Task<Instance> {
    const definition = this.#definitionOf(node);
    for (let live; (live = this.store.liveOf(definition));) {
      if (live.hosted === hosted && live.state !== 'closing') return live;
      yield* this.store.teardown.takeDown(live);
    }
    const lifetime = this.store.lifetimeOf(attempt.testCase, definition.scope);
    const standIn = new Instance(definition, lifetime, attempt.testCase.paramOf(definition), given, attempt);
    standIn.hosted = hosted;
    standIn.state = hosted.failure ? 'failed' : 'up';
    standIn.error = hosted.failure?.error;
    hosted.attach();
    standIn.cleanUps.push({ call: () => hosted.detach(standIn.outcome) });
    this.store.add(standIn);
    return standIn;
  }

  *#late(name: string, attempt: Attempt, askers: Definition[]): Task<{ input: HostInput } | undefined> {
    const ring = (needed: readonly Definition[]) => {
      const start = askers.findIndex((asker) => needed.includes(asker));
      return start < 0 ? undefined : askers.slice(start);
    };
    const input: Input = resolveLate(name, askers.at(-1)!, attempt.testCase, this.store, ring);
    if (input.kind !== 'fixture') return { input: undefined };
    if (isBuiltin(input.node)) return { input: input.node.definition.name };
    const standIn = yield* this.#hold(input.node, attempt, false, askers);
    if (standIn?.state === 'failed') throw standIn.error;
    return standIn && { input: standIn.hosted };
  }

  #definitionOf({ definition }: FixtureNode): Definition {
    return entryOf(this.#definitions, definition, () => ({ ...definition }));
  }
}

function isBuiltin({ definition }: FixtureNode): boolean {
  return definition.maker.kind === 'builtin';
}
