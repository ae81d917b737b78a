// What the processes of a run ask of each other. The supervisor lives in the runner's process and starts a host for
// each config. Test processes call both.
import type { Failure, InstanceInfo } from '../model/events';
import type { Location } from '../model/location';
import type { Access } from './run-environment';
import { packThrown, unpackThrown, type Thrown } from './thrown';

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
}

/** What a supervisor asks of its host. */
export interface ControlMethods {
  start(start: HostStart): Promise<void>;
  /** Aborts `request.signal` and starts no more set-ups. Nothing goes down yet. */
  interrupt(reason: string): void;
  /** Waits for the test processes to leave, tears everything down, answers and exits. */
  finish(finish: Finish): Promise<PackedFailure[]>;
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
