import type { Case, FixtureNode } from '../model/case';
import { Skip } from '../model/errors';
import type { Failure } from '../model/events';
import { paramIdentity } from '../model/identity';
import { withRealFs } from '../model/real-fs';
import { width, type Scope } from '../model/scope';
import type { Binding, Definition } from '../model/suite';
import { entryOf, isThenable } from '../model/values';
import type { Attempt } from './attempt';
import { deadlineOf } from './deadline';
import { watchEmitters } from './emitters';
import type { Environment } from './environment';
import { Instance, type CleanUp } from './instance';
import { askedTooLate, lateRequestsHold, refusalOf } from './late';
import { Lifetime } from './lifetime';
import { callAs } from './origin';
import { setUp } from './set-up';
import type { StandIns } from './stand-ins';
import { awaited, Changes, perform, type Task } from './task';
import { Waits, withinGrace } from './waits';

/** What two cases have in common when they share a scope. */
export function scopeKey(one: Case, scope: Scope): unknown {
  if (scope === 'function') return one.scenario;
  return scope === 'class' ? one.test.suite : scope === 'module' ? one.file : scope;
}

/** The live instances, and rules 4 to 7: when each comes up, is reused, and goes down. */
export class Store {
  readonly waits = new Waits();
  /** The scopes that outlast one case, by their key. */
  readonly lifetimes = new Map<unknown, Lifetime>();
  /** Those that are under way. */
  readonly attempts = new Set<Attempt>();
  /** Rule 5: one live instance of each wide definition. */
  readonly #wide = new Map<Definition, Instance>();
  readonly #changes = new Changes();
  /** Set-ups that were cut short, and the clean-ups that came after their teardown. */
  readonly #late = new Set<Promise<unknown>>();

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

  closeHost(): Task {
    return awaited(this.#standIns?.host.close());
  }

  lifetimeOf(one: Case, scope: Scope): Lifetime {
    const key = scopeKey(one, scope);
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
        yield* this.#changes.until(() => live.state !== 'starting');
      } else if (yield* this.#reuse(live, node, attempt)) return live;
      else if (this.#isInUseBeside(attempt, live)) return refusalOf(live, attempt);
      else yield* this.takeDown(live);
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
      isFedBy(live, attempt.one.paramOf(node.definition), attempt.givenTo(node)) &&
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
    return scope === 'function' ? attempt.lifetime : this.lifetimeOf(attempt.one, scope);
  }

  *#bringUp(node: FixtureNode, attempt: Attempt, askedBy: Instance | undefined): Task<Instance> {
    const { definition } = node;
    if (askedBy?.state === 'down') throw askedTooLate(definition.name, askedBy);
    const lifetime = this.#lifetimeFor(definition, attempt);
    const instance = new Instance(
      definition,
      lifetime,
      attempt.one.paramOf(definition),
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
    this.#changes.announce();
    return instance;
  }

  /** Ends the scopes that outlast one case, narrowest first, but for those whose key is to `stay`. */
  *endScopes(stay: (key: unknown, scope: Scope) => boolean): Task {
    const ending = [...this.lifetimes].filter(([key, { scope }]) => !stay(key, scope));
    for (const [key, lifetime] of ending.sort(([, a], [, b]) => width(a.scope) - width(b.scope))) {
      yield* this.end(lifetime);
      if (this.lifetimes.get(key) === lifetime) this.lifetimes.delete(key);
    }
  }

  *end(lifetime: Lifetime): Task {
    // Again and again, because a clean-up may ask for a fixture late.
    while (lifetime.instances.size) {
      for (const instance of [...lifetime.instances.values()].reverse()) yield* this.takeDown(instance);
    }
    lifetime.end();
  }

  /** Rule 4: whatever was given its value goes first. */
  *takeDown(instance: Instance): Task {
    const { definition, lifetime, info } = instance;
    if (instance.state === 'starting') yield* this.#changes.until(() => instance.state !== 'starting');
    if (instance.inFlight?.size) yield* awaited(withinGrace(instance.inFlight));
    while (instance.users?.size) for (const user of instance.dependents()) yield* this.takeDown(user);
    if (instance.state === 'closing') yield* this.#changes.until(() => instance.state !== 'closing');
    if (instance.state === 'down') return;

    instance.state = 'closing';
    // The host tells of its own instances.
    if (!instance.hosted) this.environment.emit({ type: 'teardown-start', instance: info });
    const failed = yield* this.#cleanUp(instance);
    const used = instance.release();
    lifetime.remove(instance);
    this.#wide.delete(definition);
    if (!instance.hosted) this.environment.emit({ type: 'teardown-end', instance: info, failed });
    this.#changes.announce();
    if (definition.scope === 'function') return;
    // So that a fixture's next param starts with an empty folder and no patches.
    for (const one of used.reverse())
      if (one.definition.maker.kind === 'builtin' && !one.users?.size) yield* this.takeDown(one);
  }

  /** Runs every clean-up, last first, and says whether any failed. */
  *#cleanUp(instance: Instance): Task<boolean> {
    let failed = false;
    for (let cleanUp; (cleanUp = instance.cleanUps.pop());) {
      try {
        const result = callAs(instance, instance.context, cleanUp.call);
        if (isThenable(result))
          yield this.waits.for(result, instance, deadlineOf(instance, this.environment.settings), cleanUp.accept);
        else cleanUp.accept?.(result);
      } catch (error) {
        failed = true;
        if (!instance.stray || instance.stray.error !== error) this.failTeardown(instance, error);
      }
    }
    return failed;
  }

  /** Rule 7: a function fixture's error fails its test. Any other fails the run. */
  failTeardown({ lifetime, info }: Instance, error: unknown): void {
    const failure: Failure = { phase: 'teardown', error, fixture: info };
    if (!lifetime.attempt || lifetime.attempt.phase === 'ended')
      return this.environment.emit({ type: 'failure', failure });
    lifetime.attempt.fail(failure);
    lifetime.record({ status: 'failed', error });
  }

  /** One that comes after the teardown, from a set-up that finished late, runs at once. */
  addCleanUp(instance: Instance, cleanUp: CleanUp): void {
    instance.cleanUps.push(cleanUp);
    if (instance.state !== 'down' || instance.abandon) return;
    const work = perform(this.#cleanUp(instance));
    if (work instanceof Promise) this.expectLate(work);
  }

  expectLate(work: Promise<unknown>): void {
    const forget = (): unknown => this.#late.delete(work);
    this.#late.add(work);
    work.then(forget, forget);
  }

  /** Gives set-ups that were cut short a last chance to finish, and then waits for their clean-ups. */
  *awaitLate(): Task {
    if (!this.#late.size) return;
    const setUps = [...this.#late];
    yield* awaited(withinGrace(setUps));
    for (const work of setUps) this.#late.delete(work);
    yield* awaited(Promise.allSettled(this.#late));
  }
}

function isFedBy({ param, given }: Instance, nextParam: Binding | undefined, nextGiven: readonly unknown[]): boolean {
  const sameParam =
    param === nextParam || (!!param && !!nextParam && paramIdentity(param) === paramIdentity(nextParam));
  return sameParam && given.length === nextGiven.length && given.every((one, at) => Object.is(one, nextGiven[at]));
}
