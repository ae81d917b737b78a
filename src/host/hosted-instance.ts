import type { Evidence } from '../model/evidence';
import type { Outcome } from '../model/request';
import { whenSettled, within } from '../platform/promises';
import type { Hosted, HostRequest } from '../run/host';
import { applyEnv, type EnvChanges } from './env-changes';
import { Snapshot, type Packed } from '../ipc/plain';
import type { Opened, WireOutcome } from './protocol';
import { packThrown, unpackThrown } from '../ipc/thrown';

/** A host that is busy with a synchronous set-up must not hold up the report of a failure. */
const EVIDENCE_MS = 2000;

export interface HostedListeners {
  /** Somebody in this process has changed the copy. */
  onChanged(): void;
  onDetached(outcome: WireOutcome): void;
  askForEvidence(since: number): Promise<Evidence>;
}

/** An instance in the host, as a test process knows it. */
export class HostedInstance implements Hosted {
  readonly failure: Hosted['failure'];
  /** The value, once this process has asked for it. */
  packed: Packed | undefined;
  /** Of a warm fixture whose value cannot be copied: why not. */
  readonly notPlain: string | undefined;
  readonly #env: EnvChanges;
  #envBefore: EnvChanges = [];
  #copy: Snapshot | undefined;

  constructor(
    readonly id: number,
    { error, env, notPlain }: Pick<Opened, 'error' | 'env' | 'notPlain'>,
    readonly request: Pick<HostRequest, 'definition' | 'inputs'>,
    private readonly listeners?: HostedListeners,
  ) {
    this.failure = error && { error: unpackThrown(error) };
    this.notPlain = notPlain;
    this.#env = env;
  }

  /** What its set-up did to the environment, after those of what it was given. */
  get envWithNeeds(): EnvChanges {
    const needs = this.request.inputs.filter((input) => input instanceof HostedInstance);
    return [...needs.flatMap((need) => need.envWithNeeds), ...this.#env];
  }

  attach(): void {
    this.#envBefore = applyEnv(this.#env);
  }

  copy(): unknown {
    return (this.#copy ??= Snapshot.from(this.packed!)).value;
  }

  async evidence(since: number): Promise<Evidence | undefined> {
    let answer: Evidence | undefined;
    const asked = this.listeners?.askForEvidence(since);
    if (asked) await within(EVIDENCE_MS, [whenSettled(asked, (evidence) => (answer = evidence))]);
    return answer;
  }

  detach(outcome: Outcome | undefined): void {
    applyEnv(this.#envBefore);
    const changed = this.#copy?.hasChanged();
    this.#copy = undefined;
    if (changed) this.listeners?.onChanged();
    if (outcome) this.listeners?.onDetached({ status: outcome.status, error: packThrown(outcome.error) });
  }
}
