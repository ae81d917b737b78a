import type { Outcome } from '../model/request';
import type { Scope } from '../model/scope';
import type { Definition } from '../model/suite';
import { entryOf, type Class } from '../model/values';
import type { Attempt } from './attempt';
import type { Instance } from './instance';
import type { AsyncContext } from './origin';

/** One stretch of one scope: a test, a visit to a suite or to a file, the process. */
export class Lifetime {
  /** In order of set-up. */
  readonly instances = new Map<Definition, Instance>();
  outcome: Outcome | undefined;
  ended = false;
  /** In function scope, the attempt that it serves now. A scenario's serves one step after another. */
  attempt: Attempt | undefined;
  /** In a scenario, all that its steps have needed so far. A step may use that through `this`, without asking. */
  used: readonly Instance[] | undefined;
  /** In function scope, the async context that later fixtures and the test run in. */
  context: AsyncContext | undefined;
  /** The async context from before any `request.enter`. */
  outside: AsyncContext | undefined;
  /** Settles when the overlapping fixtures that have called `request.enter` so far are inside. */
  entering: Promise<unknown> | undefined;
  #selves: Map<Class, object> | undefined;
  #replaced: Set<Definition> | undefined;

  constructor(readonly scope: Scope) {}

  /** The object that the methods of a class run on. */
  selfOf(owner: Class): object {
    const create = (): object => new (owner as new () => object)();
    const shared = this.scope === 'function' || this.scope === 'class';
    return shared ? entryOf((this.#selves ??= new Map()), owner, create) : create();
  }

  add(instance: Instance): void {
    // The tests that an earlier instance served are not this one's.
    if (!this.#replaced?.has(instance.definition)) instance.outcome = this.outcome;
    this.instances.set(instance.definition, instance);
  }

  remove({ definition }: Instance): void {
    this.instances.delete(definition);
    if (this.scope !== 'function') (this.#replaced ??= new Set()).add(definition);
  }

  /** Counts how one more test has ended. */
  record(outcome: Outcome): void {
    this.outcome = worseOf(this.outcome, outcome);
    for (const instance of this.instances.values()) instance.outcome = worseOf(instance.outcome, outcome);
  }

  end(): void {
    this.ended = true;
    this.#selves = this.context = this.outside = this.entering = undefined;
  }
}

/** The first failure stands, and tests count as skipped only when all were. */
export function worseOf(soFar: Outcome | undefined, next: Outcome): Outcome {
  return soFar && (soFar.status === 'failed' || next.status === 'skipped') ? soFar : next;
}
