import type { Case, FixtureNode } from '../model/case';
import { isA, messageOf, reportable, Skip, tryTo } from '../model/errors';
import type { RunEvent } from '../model/events';
import { paramIdentity } from '../model/identity';
import { isShared, type Scope } from '../model/scope';
import type { Binding, Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { lazy } from '../platform/lazy';
import { Attempt } from './attempt';
import type { Environment } from './environment';
import { Instance, type Requester } from './instance';
import { askedTooLate, lateRequestsHold, refusalOf } from './late';
import { Lifetime } from './lifetime';
import { artifactsModule } from './on-demand';
import type { Locks } from './locks/locks';
import { watchEmitters } from './origin';
import { prepareReuse } from './reuse';
import { setUp } from './set-up';
import type { StandIns } from './stand-ins';
import { awaited, Changes, type Task } from './task';
import { Teardown } from './teardown';
import { Waits } from './waits';

const locksModule = lazy(() => require('./locks/locks') as typeof import('./locks/locks'));
const standInsModule = lazy(() => require('./stand-ins') as typeof import('./stand-ins'));

/** What two cases have in common when they share a scope. */
export function scopeKey(testCase: Case | undefined, scope: Scope): unknown {
  if (scope === 'function') return testCase!.scenario;
  return scope === 'class' ? testCase!.test.suite : scope === 'module' ? testCase!.file : scope;
}

/** The live instances: when each comes up, and when it is reused. */
export class Store {
  readonly waits = new Waits();
  readonly teardown = new Teardown(this);
  /** Announces that an instance has come up or gone down. */
  readonly changes = new Changes();
  /** The scopes that outlast one case, by their key. */
  readonly lifetimes = new Map<unknown, Lifetime>();
  /** Those that are under way. */
  readonly attempts = new Set<Attempt>();
  /** In order of set-up. */
  readonly live = new Set<Instance>();
  /** A wide definition has one live instance at a time. */
  readonly #wide = new Map<Definition, Instance>();
  /** The instance whose value emitted each `error` event that nobody listened to. */
  readonly emitted = new WeakMap<object, Instance>();
  /** The wide fixtures that have had their warning for assigning to `this`. */
  readonly warned = new Set<Definition>();
  #standIns: StandIns | null | undefined;
  /** Missing until something that has a `@lock` is to run. */
  locks: Locks | undefined;

  /** What a listener threw, when it could not even be told of that. */
  unreported: Error | undefined;

  constructor(readonly environment: Environment) {}

  /** Never throws, so that no listener can keep a teardown from running. What it throws fails the run. */
  emit(event: RunEvent): void {
    try {
      if (event.type !== 'failure') return this.environment.emit(event);
      this.environment.emit({ ...event, failure: { ...event.failure, error: reportable(event.failure.error) } });
    } catch (thrown) {
      const cause = reportable(event.type === 'failure' ? event.failure.error : thrown);
      const error = new Error(`The event "${event.type}" could not be reported: ${messageOf(thrown)}`, { cause });
      if (event.type === 'failure') this.unreported ??= error;
      else this.emit({ type: 'failure', failure: { phase: 'body', error } });
    }
  }

  /** Shows a line in the report: beside the attempt's test, unless that has ended. */
  note(text: string, attempt: Attempt | undefined): void {
    if (attempt && attempt.phase !== 'ended') attempt.notes.push(text);
    else this.emit({ type: 'note', text });
  }

  /** There are none until a session fixture is needed, and none without a host. */
  standInsFor({ definition }: FixtureNode): StandIns | undefined {
    if (!isShared(definition.scope)) return undefined;
    if (this.#standIns === undefined) {
      const host = this.environment.host?.();
      this.#standIns = host ? new (standInsModule().StandIns)(host, this) : null;
    }
    return this.#standIns ?? undefined;
  }

  openLocks(): Locks {
    return (this.locks ??= new (locksModule().Locks)(this));
  }

  /** How often a hosted fixture has fallen back to this process. That may take down what a requester has opened. */
  get fallbacks(): number {
    return this.#standIns?.fallbacks ?? 0;
  }

  /** All that an attempt has needed, in a host too. */
  instancesOf(attempt: Attempt): Instance[] {
    return [...new Set([...(this.#standIns?.heldBy(attempt) ?? []), ...attempt.opened.values()])];
  }

  /** What an earlier run has left would pass for this one's. */
  expireArtifacts(owner: Attempt | Instance): void {
    const { environment } = this;
    if (!environment.hasOldArtifacts || environment.dry) return;
    const { ownerOfCase, ownerOfInstance } = artifactsModule();
    environment
      .artifacts()
      .expire(owner instanceof Attempt ? ownerOfCase(owner.testCase) : ownerOfInstance(owner, environment));
  }

  get wideInstances(): Instance[] {
    return [...this.#wide.values()];
  }

  liveOf(wide: Definition): Instance | undefined {
    return this.#wide.get(wide);
  }

  add(instance: Instance): void {
    this.live.add(instance);
    instance.lifetime.add(instance);
    if (instance.definition.scope !== 'function') this.#wide.set(instance.definition, instance);
  }

  remove(instance: Instance): void {
    this.live.delete(instance);
    instance.lifetime.remove(instance);
    this.#wide.delete(instance.definition);
  }

  interruptHost(reason: Error): void {
    this.#standIns?.host.interrupt?.(reason);
  }

  closeHost(): Task {
    return awaited(this.#standIns?.host.close());
  }

  lifetimeOf(testCase: Case | undefined, scope: Scope): Lifetime {
    const key = scopeKey(testCase, scope);
    return key === undefined ? new Lifetime(scope) : entryOf(this.lifetimes, key, () => new Lifetime(scope));
  }

  /** Gives the instance that a node means to a requester, or the failed instance of something that it needs. */
  *open(node: FixtureNode, requester: Requester, askedBy?: Instance): Task<Instance> {
    const { definition, needs } = node;
    const standIn = isShared(definition.scope) && (yield* this.#receive(node, requester, askedBy !== undefined));
    if (standIn) return standIn;
    for (;;) {
      const { fallbacks } = this;
      for (const need of needs) {
        if (isUp(need, requester)) continue;
        const needed = yield* this.open(need, requester, askedBy);
        if (needed.state === 'failed') return needed;
      }
      // One need may have gone down while another came up: a late request can still be waiting when teardown begins.
      if (this.fallbacks !== fallbacks || (askedBy && !needs.every((need) => isUp(need, requester)))) continue;
      const live = this.#liveFor(definition, requester);
      if (!live) return yield* this.#bringUp(node, requester, askedBy);
      if (live.state === 'starting') {
        if (askedBy) (live.awaitedBy ??= []).push(askedBy);
        yield* this.changes.until(() => live.state !== 'starting');
      } else if (yield* this.#reuse(live, node, requester)) return live;
      else if (this.isInUseBeside(requester, live)) return refusalOf(live, requester);
      else yield* this.teardown.takeDown(live);
    }
  }

  /** The host finds a fixture's class by way of a case, so only an attempt can be given a hosted value. */
  *#receive(node: FixtureNode, requester: Requester, isLate: boolean): Task<Instance | undefined> {
    const standIns = this.standInsFor(node);
    return standIns && requester instanceof Attempt ? yield* standIns.receive(node, requester, isLate) : undefined;
  }

  /** Admission keeps apart the cases whose graphs disagree, but cannot foresee a late request. */
  isInUseBeside(requester: Requester, live: Instance): boolean {
    const others = [...this.attempts].filter((other) => other !== requester);
    const lost = others.length && live.state !== 'closing' ? [live, ...live.dependents()] : [];
    return others.some(({ opened }) => [...opened.values()].some((held) => lost.includes(held)));
  }

  /** What `open` would give, if that is live already. It sets nothing up in this process. */
  *peek(node: FixtureNode, requester: Requester): Task<Instance | undefined> {
    if (isUp(node, requester)) return requester.opened.get(node);
    const standIn = yield* this.#receive(node, requester, true);
    if (standIn) return standIn;
    for (const need of node.needs) {
      const needed = yield* this.peek(need, requester);
      if (needed?.state !== 'up') return needed;
    }
    const live = this.#liveFor(node.definition, requester);
    return live && (yield* this.#reuse(live, node, requester)) ? live : undefined;
  }

  /** Gives the requester a live instance, unless that is stale. The node's needs must be up. */
  *#reuse(live: Instance, node: FixtureNode, requester: Requester): Task<boolean> {
    const holds =
      (live.state === 'up' || live.state === 'failed') &&
      live.lifetime === this.#lifetimeFor(node.definition, requester) &&
      isFedBy(live, requester.paramOf(node.definition), givenTo(node, requester)) &&
      (!live.late || (yield* lateRequestsHold(live, requester, this))) &&
      (!live.reuse || (yield* prepareReuse(live, requester, this)));
    if (!holds) return false;
    live.requester = requester;
    requester.opened.set(node, live);
    return true;
  }

  #liveFor(definition: Definition, { lifetime }: Requester): Instance | undefined {
    return (definition.scope === 'function' ? lifetime!.instances : this.#wide).get(definition);
  }

  #lifetimeFor({ scope }: Definition, requester: Requester): Lifetime {
    return scope === 'function' ? requester.lifetime! : this.lifetimeOf(requester.testCase, scope);
  }

  *#bringUp(node: FixtureNode, requester: Requester, askedBy: Instance | undefined): Task<Instance> {
    const { definition } = node;
    if (askedBy?.state === 'down') throw askedTooLate(definition.name, askedBy);
    const [lifetime, param] = [this.#lifetimeFor(definition, requester), requester.paramOf(definition)];
    const instance = new Instance(definition, lifetime, param, givenTo(node, requester), requester);
    const { info } = instance;
    this.add(instance);
    requester.opened.set(node, instance);
    instance.awaitedBy = askedBy && [askedBy];
    this.emit({ type: 'setup-start', instance: info });
    try {
      if (definition.scope !== 'function') this.expireArtifacts(instance);
      if (!this.environment.dry) instance.value = yield* setUp(instance, node, this);
      instance.state = 'up';
      if (definition.scope !== 'function') instance.unwatch = tryTo(() => watchEmitters(instance, this.emitted));
    } catch (error) {
      instance.error = error;
      instance.state = 'failed';
    }
    instance.awaitedBy = undefined;
    const failed = instance.state === 'failed' && !isA(instance.error, Skip);
    this.emit({ type: 'setup-end', instance: info, failed });
    this.changes.announce();
    return instance;
  }
}

function isUp(node: FixtureNode, { opened }: Requester): boolean {
  return opened.get(node)?.state === 'up';
}

function givenTo({ inputs, paramSource }: FixtureNode, requester: Requester): unknown[] {
  const given = inputs.map((input) => requester.sourceOf(input));
  if (paramSource) given.push(requester.opened.get(paramSource));
  return given;
}

function isFedBy({ param, given }: Instance, nextParam: Binding | undefined, nextGiven: readonly unknown[]): boolean {
  const sameParam =
    param === nextParam || (!!param && !!nextParam && paramIdentity(param) === paramIdentity(nextParam));
  return sameParam && given.length === nextGiven.length && given.every((input, at) => Object.is(input, nextGiven[at]));
}
