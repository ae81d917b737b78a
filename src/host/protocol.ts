// What the processes of a run ask of each other. The supervisor lives in the runner's process and starts a host for
// each config. Test processes call both.
import type { Failure, InstanceInfo } from '../model/events';
import type { Location } from '../model/location';
import type { Outcome } from '../model/request';
import type { EnvChanges } from './env-changes';
import type { Packed } from '../ipc/plain';
import type { Reference } from './reference';
import type { Access } from '../ipc/run-environment';
import { packThrown, unpackThrown, type Thrown } from '../ipc/thrown';

/** Which session a test process belongs to. */
export interface SessionName {
  readonly configFile: string | undefined;
  /** A test file that the config applies to. */
  readonly testFile: string;
}

export interface SupervisorMethods {
  /** The lowest index that no other connection holds. */
  index(): number;
  /** The address of the session's host, which is started if this is the first call. */
  host(session: SessionName): Promise<string>;
  /** Shown once per run, however many processes send it. */
  warn(text: string): void;
  /** For what must be seen after a signal, when the runner may no longer read a test process's report. */
  print(text: string): void;
  /** Says that this process has heard a signal and is tearing down, so it is worth waiting for. */
  stopping(pid: number): void;
}

export interface HostStart extends Access, SessionName {
  readonly args: readonly string[] | undefined;
}

export interface Finish {
  /** Lets the test processes run to their end, instead of asking them to stop. */
  readonly patient?: boolean;
  /** A process that is blocked until the host is done, so that its connections cannot be waited for. */
  readonly blockedPid?: number;
  /** Whether the runner knows of a failure. */
  readonly failed?: boolean;
}

/** What a supervisor asks of its host. */
export interface ControlMethods {
  start(start: HostStart): Promise<void>;
  /** Aborts `request.signal` and starts no more set-ups. Nothing goes down yet. */
  interrupt(signal: string): void;
  /** Waits for the test processes to leave, tears everything down, answers and exits. */
  finish(finish: Finish): Promise<PackedFailure[]>;
}

/** The id of a hosted instance, the name of a built-in, or nothing. */
export type WireInput = number | string | undefined;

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
  readonly reference: Reference;
  readonly param: WireParam | undefined;
  readonly inputs: readonly WireInput[];
  readonly receive: boolean;
  readonly nested: boolean;
}

export interface Opened {
  readonly id: number;
  readonly env: EnvChanges;
  readonly askedLate: boolean;
  readonly error?: Thrown;
  readonly value?: Packed;
}

/** The test process has to set the fixture up itself. `why` is for a warning. */
export interface Local {
  readonly local: true;
  readonly why?: string;
}

export interface WireOutcome {
  readonly status: Outcome['status'];
  readonly error: Thrown;
}

/** What a test process asks of a host. */
export interface HostMethods {
  join(pid: number): void;
  open(request: OpenRequest): Promise<Opened | Local>;
  /** How the tests that an instance served here have ended. */
  record(outcome: WireOutcome & { readonly id: number }): void;
  /** A connection that closes without this is that of a process that died. */
  leave(): void;
}

/** What a host asks of a test process. */
export interface ClientMethods {
  resolveLate(late: { readonly ticket: number; readonly name: string }): Promise<{ input: WireInput } | undefined>;
  end(cause: string): void;
  stray(failure: PackedFailure): void;
}

/** What a host tells its supervisor. */
export interface HostReports {
  report(event: HostEvent): void;
}

export interface FixtureFacts extends Omit<InstanceInfo, 'id' | 'locate'> {
  readonly location?: Location;
}

/** What happens in a host. Each is also a valid record for a reporter. */
export type HostEvent =
  | {
      readonly type: 'setup-start' | 'setup-end' | 'teardown-start' | 'teardown-end';
      readonly lane: string;
      readonly at: number;
      readonly instance: number;
      readonly fixture: FixtureFacts;
      readonly failed?: boolean;
    }
  | { readonly type: 'note' | 'warning' | 'output'; readonly text: string };

export interface PackedFailure {
  readonly phase: Failure['phase'];
  readonly error: Thrown;
  readonly fixture?: FixtureFacts;
}

export function factsOf({ name, scope, paramId, locate }: InstanceInfo): FixtureFacts {
  return { name, scope, paramId, location: locate?.() };
}

export function infoOf({ location, ...facts }: FixtureFacts): InstanceInfo {
  return { id: -1, ...facts, locate: location && (() => location) };
}

export function packFailure({ phase, error, fixture }: Failure): PackedFailure {
  return { phase, error: packThrown(error), fixture: fixture && factsOf(fixture) };
}

export function unpackFailure({ phase, error, fixture }: PackedFailure): Failure {
  return { phase, error: unpackThrown(error), fixture: fixture && infoOf(fixture) };
}
