// What a host, its coordinator and the workers that it serves ask of each other.
import type { Packed } from '../ipc/plain';
import type { Access } from '../ipc/run-environment';
import type { Thrown } from '../ipc/thrown';
import type { Inputs } from '../model/inputs';
import type { Evidence } from '../model/evidence';
import type { Outcome } from '../model/request';
import type { FailureRecord, FixtureRecord, Lane, ReportRecord } from '../report/records';
import type { HostName } from '../worker/link';
import type { EnvChanges } from './env-changes';
import type { Reference } from './reference';

/** How long workers have to tear down what they built on shared fixtures. One in an endless loop never does. */
export const LEAVING_MS = 120_000;

export interface HostStart extends Access, HostName {
  readonly lane: Lane;
  /** Set for a host of a keeper, which serves one run after another. */
  readonly isWarm?: boolean;
}

export interface Finish {
  /** Lets the workers run to their end, instead of asking them to stop. */
  readonly patient?: boolean;
  /** A process that is blocked until the host is done, so that its connections cannot be waited for. */
  readonly blockedPid?: number;
  /** Whether the runner knows of a failure. */
  readonly failed?: boolean;
}

/** What a coordinator asks of its host. */
export interface ControlMethods {
  start(start: HostStart): Promise<void>;
  /** Aborts `request.signal` and starts no more set-ups. Nothing goes down yet. */
  interrupt(signal: string): void;
  /** Waits for the workers to leave, tears everything down, answers and exits. */
  finish(finish: Finish): Promise<FailureRecord[]>;
}

/** The value of a warm fixture that another host holds, with what that and its needs did to the environment. */
export interface CopiedInput {
  readonly key: number;
  readonly value: Packed;
  readonly env: EnvChanges;
}

/** The id of a hosted instance, the name of a built-in, a copy, or nothing. */
export type WireInput = number | string | CopiedInput | undefined;

/** What tells it from other inputs. */
export function keyOfInput(input: WireInput): unknown {
  return typeof input === 'object' ? [input.key] : input;
}

export type OptionValues = Readonly<Record<string, unknown>>;

/** It has one of: the fixture that a `ref()` names, a copy, or a place among the fixture's own `params`. */
export interface WireParam {
  readonly id: string;
  readonly ref?: string;
  readonly value?: Packed;
  readonly row?: number;
}

export interface OpenRequest {
  /** Names the request when the host calls back. */
  readonly ticket: number;
  readonly name: string;
  readonly reference: Reference;
  readonly param: WireParam | undefined;
  readonly inputs: readonly WireInput[];
  /** Whether to send the value. With `true`, one that cannot be copied makes the fixture fall back. */
  readonly receive: boolean | 'if plain';
  readonly nested: boolean;
}

export interface Opened {
  readonly id: number;
  readonly env: EnvChanges;
  readonly askedLate: boolean;
  readonly error?: Thrown;
  readonly value?: Packed;
  /** In place of the value, for `'if plain'`: why it cannot be copied. */
  readonly notPlain?: string;
  /** From a warm host: the options that its set-up read. */
  readonly optionsRead?: OptionValues;
  /** Its own, without those of what it needs, as they were at the first answer for it. */
  readonly inputs?: Inputs;
}

/** The worker has to set the fixture up itself. `why` is for a warning. */
export interface Local {
  readonly local: true;
  readonly why?: string;
}

export interface WireOutcome {
  readonly status: Outcome['status'];
  readonly error: Thrown;
}

/** What a worker asks of a host. */
export interface HostMethods {
  join(pid: number): void;
  open(request: OpenRequest): Promise<Opened | Local>;
  /** What these instances have come to depend on by now, as a server does by what it serves. */
  inputsOf(ids: readonly number[]): Promise<(Inputs | undefined)[]>;
  /** How the tests that an instance served here have ended. */
  record(outcome: WireOutcome & { readonly id: number }): void;
  /** For a test that has failed: what an instance has logged from `since` on, and its artifacts. */
  evidence(request: { readonly id: number; readonly since: number }): Promise<Evidence>;
  /** A connection that closes without this is that of a process that died. */
  leave(): void;
}

/** What a keeper asks of its hosts, to which it is the one worker. */
export interface WarmHostMethods extends HostMethods {
  /** Before a set-up for a later run than the one that started this host. */
  serveRun(run: { readonly env: NodeJS.ProcessEnv; readonly options: OptionValues }): void;
  /** Readies an instance for a later run, and says what is wrong if it will not do. */
  beforeReuse(reuse: { readonly id: number; readonly options: OptionValues }): Promise<string | undefined>;
  /** By now, which may be more than its set-up did. */
  optionsReadBy(id: number): OptionValues;
  takeDown(id: number): Promise<void>;
  abortSetUps(cause: string): void;
  /** What has failed since the last call. */
  takeFailures(): FailureRecord[];
}

/** What a host asks of a worker. */
export interface ClientMethods {
  resolveLate(late: { readonly ticket: number; readonly name: string }): Promise<{ input: WireInput } | undefined>;
  end(cause: string): void;
  stray(uncaught: { readonly error: Thrown; readonly fixture: FixtureRecord | undefined }): void;
}

/** What a host tells its coordinator. */
export interface HostReports {
  report(record: ReportRecord): void;
}
