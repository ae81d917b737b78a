import { tryTo } from '../model/errors';
import type { Failure } from '../model/events';
import { width, type Scope } from '../model/scope';
import { entryOf, isThenable } from '../model/values';
import { allSettled, whenSettled, within } from '../platform/promises';
import { now } from '../platform/timers';
import { deadlineOf } from './deadline';
import type { CleanUp, Instance } from './instance';
import type { Lifetime } from './lifetime';
import { evidenceModule } from './on-demand';
import { callAs } from './origin';
import type { Store } from './store';
import { awaited, perform, type Task } from './task';
import { GRACE_MS } from './waits';

/** What an instance has left running: a set-up that was cut short, and the clean-ups that came after its teardown. */
interface LateWork {
  setUp?: Promise<unknown>;
  readonly cleanUps: Set<Promise<unknown>>;
  /** What it was given, once it is down. */
  needs: readonly Instance[];
  /** When the set-up last let a grace pass. */
  gaveUpAt?: number;
}

/** How the instances of a store go down: users first, and every clean-up whatever the others throw. */
export class Teardown {
  readonly #late = new Map<Instance, LateWork>();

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
      const instances = [...lifetime.instances.values()].reverse();
      for (const instance of instances) yield* this.takeDown(instance);
      // Only now, since a test's failure shows what was logged during all of its teardown.
      for (const { log } of instances) log?.close();
    }
    lifetime.end();
  }

  /** Whatever was given its value goes first, also a set-up that finishes late. */
  *takeDown(instance: Instance): Task {
    const { definition, info } = instance;
    if (instance.state === 'starting') yield* this.store.changes.until(() => instance.state !== 'starting');
    if (instance.inFlight?.size) yield* awaited(within(GRACE_MS, instance.inFlight));
    do {
      while (instance.users?.size) for (const user of instance.dependents()) yield* this.takeDown(user);
    } while (this.#late.size && (yield* this.awaitLate(instance)));
    if (instance.state === 'closing') yield* this.store.changes.until(() => instance.state !== 'closing');
    if (instance.state === 'down') return;

    instance.state = 'closing';
    // The host tells of its own instances.
    if (!instance.hosted) this.store.emit({ type: 'teardown-start', instance: info });
    const failed = yield* this.#cleanUp(instance);
    const used = instance.release();
    if (this.#late.has(instance)) this.#lateWorkOf(instance).needs = [...used];
    this.store.remove(instance);
    if (!instance.hosted) this.store.emit({ type: 'teardown-end', instance: info, failed });
    this.store.changes.announce();
    if (definition.scope === 'function') return;
    instance.log?.close();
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
        if (!isThenable(result)) cleanUp.accept?.(result);
        else yield this.store.waits.for(result, instance, deadlineOf(instance, this.store), cleanUp.accept);
      } catch (error) {
        failed = true;
        if (!instance.stray || instance.stray.error !== error) this.fail(instance, error);
      }
    }
    return failed;
  }

  /** A function fixture's error fails its test. Any other fails the run. */
  fail(instance: Instance, error: unknown): void {
    const { lifetime, info, log, artifactFolders } = instance;
    const failure: Failure = { phase: 'teardown', error, fixture: info };
    if (!lifetime.attempt || lifetime.attempt.phase === 'ended') {
      const evidence =
        (log || artifactFolders) && tryTo(() => evidenceModule().evidenceOf(instance, 0, this.store.environment));
      return this.store.emit({ type: 'failure', failure: evidence ? { ...failure, evidence } : failure });
    }
    lifetime.attempt.fail(failure);
    lifetime.record({ status: 'failed', error });
  }

  /** One that comes after the teardown, from a set-up that finished late, runs at once. */
  addCleanUp(instance: Instance, cleanUp: CleanUp): void {
    instance.cleanUps.push(cleanUp);
    if (instance.state !== 'down' || instance.abandon) return;
    const work = perform(this.#cleanUp(instance));
    if (!isThenable(work)) return;
    const { cleanUps } = this.#lateWorkOf(instance);
    cleanUps.add(work);
    void whenSettled(work, () => cleanUps.delete(work));
  }

  /** Takes note of a set-up that was cut short. It may yet bring something up. */
  expectLate(instance: Instance, setUp: Promise<unknown>): void {
    const late = this.#lateWorkOf(instance);
    const forget = (): void => (late.setUp = undefined);
    late.setUp = setUp;
    void whenSettled(setUp, forget, forget);
  }

  #lateWorkOf(instance: Instance): LateWork {
    return entryOf(this.#late, instance, () => ({ cleanUps: new Set(), needs: [] }));
  }

  /**
   * Gives set-ups that were cut short a grace to finish, and then waits for their clean-ups: all of them, or those that
   * were given `need`. One that has just let a grace pass gets no other. Says whether there was anything to wait for.
   */
  *awaitLate(need?: Instance): Task<boolean> {
    for (const [instance, { setUp, cleanUps }] of this.#late) if (!setUp && !cleanUps.size) this.#late.delete(instance);
    const works = [...this.#late.values()].filter(({ needs }) => !need || needs.includes(need));
    const starting = works.filter(({ setUp, gaveUpAt = -Infinity }) => setUp && now() - gaveUpAt > GRACE_MS);
    if (starting.length)
      yield* awaited(
        within(
          GRACE_MS,
          starting.map(({ setUp }) => setUp!),
        ),
      );
    for (const late of starting) late.gaveUpAt = now();
    const cleanUps = works.flatMap((late) => [...late.cleanUps]);
    if (cleanUps.length) yield* awaited(allSettled(cleanUps));
    for (const late of need ? works : []) late.needs = late.needs.filter((other) => other !== need);
    return starting.length + cleanUps.length > 0;
  }
}
