import type { Case, FixtureNode, Input } from '../model/case';
import { isA, messageOf, Skip, tryTo } from '../model/errors';
import type { Failure, InstanceInfo } from '../model/events';
import type { Binding, Definition, Signature } from '../model/suite';
import { now } from '../platform/timers';
import type { RunnerTest } from './environment';
import { isInstance, type Instance, type Requester } from './instance';
import type { Lifetime } from './lifetime';
import type { Waiter } from './waits';

/** One try at one case. */
export class Attempt implements Requester, Waiter {
  phase: 'setup' | 'body' | 'teardown' | 'ended' = 'setup';
  readonly failures: Failure[] = [];
  skipReason: string | undefined;
  readonly opened = new Map<FixtureNode, Instance>();
  /** An interrupt or the runner has ended it, or its body cannot run. No `@xfail` expects that. */
  isInexcusable = false;
  abandon: Waiter['abandon'];
  readonly startedAt = now();
  artifactFolder: string | undefined;

  constructor(
    readonly testCase: Case,
    readonly runner: RunnerTest,
    readonly lifetime: Lifetime,
    /** What its prerequisites returned. */
    private readonly resultOf: (name: string) => unknown,
    /** Lines for the report, shared by all attempts at the case. */
    readonly notes: string[],
    /** Counts from 1. */
    readonly number: number,
  ) {
    lifetime.attempt = this;
  }

  get title(): string {
    return this.testCase.test.title;
  }

  /** Whether there is no point in setting more up, or in running the body. */
  get isDecided(): boolean {
    return this.failures.length > 0 || this.skipReason !== undefined;
  }

  paramOf(definition: Definition): Binding | undefined {
    return this.testCase.paramOf(definition);
  }

  sourceOf(input: Input): unknown {
    if (input.kind === 'fixture') return this.opened.get(input.node);
    if (input.kind === 'param') return this.testCase.binding(input.name)!.value;
    return input.kind === 'result' ? this.resultOf(input.name) : undefined;
  }

  /** Takes in what a set-up or the body threw, which is a skip or a failure. */
  caught(error: unknown, phase: Failure['phase'], fixture?: InstanceInfo): void {
    const reason = isA(error, Skip) ? messageOf(error) : tryTo(() => this.#reasonOfRunnersSkip(error));
    if (reason !== undefined) return void (this.skipReason ??= reason);
    const askers = [...this.opened.values()].filter(({ info }) => !fixture || info === fixture);
    const late = lateSetUpThatThrew(error, askers);
    this.fail(late ? { phase: 'setup', error, fixture: late.info } : { phase, error, fixture });
  }

  /** Set when the runner skips by a throw, and this is it. */
  #reasonOfRunnersSkip(thrown: unknown): string | undefined {
    const reason = this.runner.skipReason?.(thrown);
    return this.runner.skipReason?.() === undefined ? reason : undefined;
  }

  fail(failure: Failure): void {
    // What ends a wait from outside also comes out of that wait, and several fixtures may need one that failed.
    const isSame = ({ error, fixture }: Failure): boolean =>
      error === failure.error && (!fixture || !failure.fixture || fixture === failure.fixture);
    if (failure.phase === 'teardown' || !this.failures.some(isSame)) this.failures.push(failure);
  }

  /** Fails it from outside, and stops waiting for its body. */
  cutShort(error: unknown, fixture?: InstanceInfo): void {
    this.fail({ phase: fixture || this.phase === 'ended' ? 'body' : this.phase, error, fixture });
    this.abandon?.(error);
  }

  stop(reason: unknown): void {
    this.isInexcusable = true;
    if (this.phase === 'teardown') return;
    this.cutShort(reason);
    this.abortSignals(reason);
  }

  abortSignals(reason: unknown): void {
    for (const instance of this.lifetime.instances.values()) instance.abort(reason);
  }
}

/** An error that came out of `request.get` belongs to the fixture that threw it first. */
function lateSetUpThatThrew(error: unknown, askers: readonly Instance[]): Instance | undefined {
  const asked = askers.flatMap(({ late }) => [...(late?.values() ?? [])]).filter(isInstance);
  const thrower = asked.find((late) => late.state === 'failed' && late.error === error);
  return thrower && (lateSetUpThatThrew(error, [thrower]) ?? thrower);
}

/** Puts each value where the function's parameters expect it. */
export function argumentsOf({ asks, patternAt }: Signature, values: readonly unknown[]): unknown[] {
  const args: unknown[] = [];
  // No prototype, so that an optional key called `constructor` takes its default.
  const named: Record<string, unknown> = { __proto__: null };
  if (patternAt !== undefined) args[patternAt] = named;
  for (let index = 0; index < asks.length; index++) {
    const { name, position, type } = asks[index]!;
    if (type) args[position] = values[index];
    else named[name] = values[index];
  }
  return args;
}
