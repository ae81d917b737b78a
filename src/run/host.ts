// All that the engine knows of the process that keeps session fixtures for a whole run.
import type { Case } from '../model/case';
import type { Evidence } from '../model/evidence';
import type { Outcome } from '../model/request';
import type { Definition } from '../model/suite';
import type { MaybePromise } from '../model/values';

export interface Host {
  /** False for a fixture that has to be set up in this process, as far as is known yet. */
  accepts(definition: Definition, testCase: Case): boolean;
  /** Gives `undefined` when it has turned out that the fixture, or one that it needs, cannot be where it was sent. */
  open(request: HostRequest): MaybePromise<Hosted | undefined>;
  /** Aborts the set-ups in flight, where the coordinator does not. */
  interrupt?(reason: Error): void;
  /** Says that this process uses nothing of the host's any more. */
  close(): MaybePromise<void>;
}

/** What a hosted fixture is given: another hosted one, a built-in by its name, or nothing that we have to supply. */
export type HostInput = Hosted | string | undefined;

export interface HostRequest {
  readonly definition: Definition;
  readonly testCase: Case;
  /** One for each ask, and last the source of a `ref()` param. */
  readonly inputs: readonly HostInput[];
  /** Whether code in this process is given the value. */
  readonly receive: boolean;
  /** Whether it serves the `request.get` of a set-up in the host. */
  readonly nested: boolean;
  /** What `request.get(name)` means to this case. `undefined` when that lives in this process. */
  resolveLate(name: string): Promise<{ readonly input: HostInput } | undefined>;
}

/** One instance in the host. It is the same object each time. */
export interface Hosted {
  /** Set when its set-up threw or skipped. */
  readonly failure: { readonly error: unknown } | undefined;
  /** Brings its changes to the environment into this process, until `detach`. */
  attach(): void;
  /** This process's copy of the value. Only after an `open` with `receive`. */
  copy(): unknown;
  /** What it has logged from `since` on, and its artifacts. Nothing when the host does not answer. */
  evidence(since: number): MaybePromise<Evidence | undefined>;
  detach(outcome: Outcome | undefined): void;
}
