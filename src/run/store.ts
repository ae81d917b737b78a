import type { Case, FixtureNode } from '../model/case';
import { Skip } from '../model/errors';
import { paramIdentity } from '../model/identity';
import { withRealFs } from '../platform/real-fs';
import type { Scope } from '../model/scope';
import type { Binding, Definition } from '../model/suite';
import { entryOf } from '../model/values';
import type { Attempt } from './attempt';
import { watchEmitters } from './emitters';
import type { Environment } from './environment';
import { Instance } from './instance';
import { askedTooLate, lateRequestsHold, refusalOf } from './late';
import { Lifetime } from './lifetime';
import { setUp } from './set-up';
import type { StandIns } from './stand-ins';
import { awaited, Changes, type Task } from './task';
import { Teardown } from './teardown';
import { Waits } from './waits';

/** What two cases have in common when they share a scope. */
export function scopeKey(testCase: Case, scope: Scope): unknown {
  if (scope === 'function') return testCase.scenario;
  return scope === 'class' ? testCase.test.suite : scope === 'module' ? testCase.file : scope;
}

/** The live instances, and rules 5 and 6: when each comes up, and when it is reused. */
export class Store {
  readonly waits = new Waits();
  readonly teardown = new Teardown(this);
  /** Announces that an instance has come up or gone down. */
  readonly changes = new Changes();
  /** The scopes that outlast one case, by their key. */
  readonly lifetimes = new Map<unknown, Lifetime>();
  /** Those that are under way. */
  readonly attempts = new Set<Attempt>();
  /** Rule 5: one live instance of each wide definition. */
  readonly #wide = new Map<Definition, Instance>();
  #standIns: StandIns | null | undefined;

  constructor(readonly environment: Environment) {}

  /** There are none until a session fixture is needed, and none without a host. */
  standInsFor({ definition }: FixtureNode): StandIns | undefined {
    if (definition.scope !== 'session') return undefined;
    if (this.#standIns === undefined) {
      const host = this.environment.host?.();
      const load = () => require('./stand-ins') as typeof import('./stand-ins');
      this.#standIns = host ? new (withRealFs(load).StandIns)(host, this) : null;
    }
    return this.#standIns ?? undefined;
  }

  /** How often a hosted fixture has fallen back to this process. That may take down what an attempt has opened. */
  get fallbacks(): number {
    return this.#standIns?.fallbacks ?? 0;
  }

  get wideInstances(): Instance[] {
    return [...this.#wide.values()];
  }

  liveOf(wide: Definition): Instance | undefined {
    return this.#wide.get(wide);
  }

  add(instance: Instance): void {
    instance.lifetime.add(instance);
    if (instance.definition.scope !== 'function') this.#wide.set(instance.definition, instance);
  }

  remove(instance: Instance): void {
    instance.lifetime.remove(instance);
    this.#wide.delete(instance.definition);
  }

  closeHost(): Task {
    return awaited(this.#standIns?.host.close());
  }

  lifetimeOf(testCase: Case, scope: Scope): Lifetime {
    const key = scopeKey(testCase, scope);
    return key === undefined ? new Lifetime(scope) : entryOf(this.lifetimes, key, () => new Lifetime(scope));
  }

  /** Gives the instance that a node means to an attempt, or the failed instance of something that it needs. */
  *open(node: FixtureNode, attempt: Attempt, askedBy?: Instance): Task<Instance> {
    const { definition, needs } = node;
    const standIns = this.standInsFor(node);
    const standIn = standIns && (yield* standIns.receive(node, attempt, askedBy !== undefined));
    if (standIn) return standIn;
    for (;;) {
      const { fallbacks } = this;
      for (const need of needs) {
        if (attempt.isUp(need)) continue;
        const needed = yield* this.open(need, attempt, askedBy);
        if (needed.state === 'failed') return needed;
      }
      // One need may have gone down while another came up: a late request can still be waiting when teardown begins.
      if (this.fallbacks !== fallbacks || (askedBy && !needs.every((need) => attempt.isUp(need)))) continue;
      const live = this.#liveFor(definition, attempt);
      if (!live) return yield* this.#bringUp(node, attempt, askedBy);
      if (live.state === 'starting') {
        if (askedBy) (live.awaitedBy ??= []).push(askedBy);
        yield* this.changes.until(() => live.state !== 'starting');
      } else if (yield* this.#reuse(live, node, attempt)) return live;
      else if (this.#isInUseBeside(attempt, live)) return refusalOf(live, attempt);
      else yield* this.teardown.takeDown(live);
    }
  }

  /** Admission keeps apart the cases whose graphs disagree, but cannot foresee a late request. */
  #isInUseBeside(attempt: Attempt, live: Instance): boolean {
    const others = [...this.attempts].filter((other) => other !== attempt);
    const lost = others.length && live.state !== 'closing' ? [live, ...live.dependents()] : [];
    return others.some(({ opened }) => [...opened.values()].some((held) => lost.includes(held)));
  }

  /** What `open` would give, if that is live already. It sets nothing up in this process. */
  *peek(node: FixtureNode, attempt: Attempt): Task<Instance | undefined> {
    if (attempt.isUp(node)) return attempt.opened.get(node);
    const standIns = this.standInsFor(node);
    const standIn = standIns && (yield* standIns.receive(node, attempt, true));
    if (standIn) return standIn;
    for (const need of node.needs) {
      const needed = yield* this.peek(need, attempt);
      if (needed?.state !== 'up') return needed;
    }
    const live = this.#liveFor(node.definition, attempt);
    return live && (yield* this.#reuse(live, node, attempt)) ? live : undefined;
  }

  /** Rule 5: gives the attempt a live instance, unless that is stale. The node's needs must be up. */
  *#reuse(live: Instance, node: FixtureNode, attempt: Attempt): Task<boolean> {
    const holds =
      (live.state === 'up' || live.state === 'failed') &&
      live.lifetime === this.#lifetimeFor(node.definition, attempt) &&
      isFedBy(live, attempt.testCase.paramOf(node.definition), attempt.givenTo(node)) &&
      (!live.late || (yield* lateRequestsHold(live, attempt, this)));
    if (!holds) return false;
    live.attempt = attempt;
    attempt.opened.set(node, live);
    return true;
  }

  #liveFor(definition: Definition, { lifetime }: Attempt): Instance | undefined {
    return (definition.scope === 'function' ? lifetime.instances : this.#wide).get(definition);
  }

  #lifetimeFor({ scope }: Definition, attempt: Attempt): Lifetime {
    return scope === 'function' ? attempt.lifetime : this.lifetimeOf(attempt.testCase, scope);
  }

  *#bringUp(node: FixtureNode, attempt: Attempt, askedBy: Instance | undefined): Task<Instance> {
    const { definition } = node;
    if (askedBy?.state === 'down') throw askedTooLate(definition.name, askedBy);
    const lifetime = this.#lifetimeFor(definition, attempt);
    const instance = new Instance(
      definition,
      lifetime,
      attempt.testCase.paramOf(definition),
      attempt.givenTo(node),
      attempt,
    );
    const { environment } = this;
    const { info } = instance;
    this.add(instance);
    attempt.opened.set(node, instance);
    instance.awaitedBy = askedBy && [askedBy];
    environment.emit({ type: 'setup-start', instance: info });
    try {
      if (!environment.dry) instance.value = yield* setUp(instance, node, this);
      instance.state = 'up';
      if (definition.scope !== 'function') instance.unwatch = watchEmitters(instance);
    } catch (error) {
      instance.error = error;
      instance.state = 'failed';
    }
    instance.awaitedBy = undefined;
    environment.emit({
      type: 'setup-end',
      instance: info,
      failed: instance.state === 'failed' && !(instance.error instanceof Skip),
    });
    this.changes.announce();
    return instance;
  }
}

function isFedBy({ param, given }: Instance, nextParam: Binding | undefined, nextGiven: readonly unknown[]): boolean {
  const sameParam =
    param === nextParam || (!!param && !!nextParam && paramIdentity(param) === paramIdentity(nextParam));
  return sameParam && given.length === nextGiven.length && given.every((input, at) => Object.is(input, nextGiven[at]));
}
