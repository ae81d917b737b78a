import type { Failure } from '../model/events';
import { width, type Scope } from '../model/scope';
import { isThenable } from '../model/values';
import { deadlineOf } from './deadline';
import type { CleanUp, Instance } from './instance';
import type { Lifetime } from './lifetime';
import { callAs } from './origin';
import type { Store } from './store';
import { awaited, perform, type Task } from './task';
import { withinGrace } from './waits';

/** How the instances of a store go down: users first, and every clean-up whatever the others throw. */
export class Teardown {
  /** Set-ups that were cut short, and the clean-ups that came after their teardown. */
  readonly #late = new Set<Promise<unknown>>();

  constructor(private readonly store: Store) {}

  /** Ends the scopes that outlast one case, narrowest first, but for those whose key is to `stay`. */
  *endScopes(stay: (key: unknown, scope: Scope) => boolean): Task {
    const ending = [...this.store.lifetimes].filter(([key, { scope }]) => !stay(key, scope));
    for (const [key, lifetime] of ending.sort(([, a], [, b]) => width(a.scope) - width(b.scope))) {
      yield* this.end(lifetime);
      if (this.store.lifetimes.get(key) === lifetime) this.store.lifetimes.delete(key);
    }
  }

  *end(lifetime: Lifetime): Task {
    // Again and again, because a clean-up may ask for a fixture late.
    while (lifetime.instances.size) {
      for (const instance of [...lifetime.instances.values()].reverse()) yield* this.takeDown(instance);
    }
    lifetime.end();
  }

  /** Whatever was given its value goes first. */
  *takeDown(instance: Instance): Task {
    const { definition, info } = instance;
    if (instance.state === 'starting') yield* this.store.changes.until(() => instance.state !== 'starting');
    if (instance.inFlight?.size) yield* awaited(withinGrace(instance.inFlight));
    while (instance.users?.size) for (const user of instance.dependents()) yield* this.takeDown(user);
    if (instance.state === 'closing') yield* this.store.changes.until(() => instance.state !== 'closing');
    if (instance.state === 'down') return;

    instance.state = 'closing';
    // The host tells of its own instances.
    if (!instance.hosted) this.store.environment.emit({ type: 'teardown-start', instance: info });
    const failed = yield* this.#cleanUp(instance);
    const used = instance.release();
    this.store.remove(instance);
    if (!instance.hosted) this.store.environment.emit({ type: 'teardown-end', instance: info, failed });
    this.store.changes.announce();
    if (definition.scope === 'function') return;
    // So that a fixture's next param starts with an empty folder and no patches.
    for (const need of used.reverse())
      if (need.definition.maker.kind === 'builtin' && !need.users?.size) yield* this.takeDown(need);
  }

  /** Runs every clean-up, last first, and says whether any failed. */
  *#cleanUp(instance: Instance): Task<boolean> {
    let failed = false;
    for (let cleanUp; (cleanUp = instance.cleanUps.pop());) {
      try {
        const result = callAs(instance, instance.context, cleanUp.call);
        const { waits, environment } = this.store;
        if (!isThenable(result)) cleanUp.accept?.(result);
        else yield waits.for(result, instance, deadlineOf(instance, environment.settings), cleanUp.accept);
      } catch (error) {
        failed = true;
        if (!instance.stray || instance.stray.error !== error) this.fail(instance, error);
      }
    }
    return failed;
  }

  /** A function fixture's error fails its test. Any other fails the run. */
  fail({ lifetime, info }: Instance, error: unknown): void {
    const failure: Failure = { phase: 'teardown', error, fixture: info };
    if (!lifetime.attempt || lifetime.attempt.phase === 'ended')
      return this.store.environment.emit({ type: 'failure', failure });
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
