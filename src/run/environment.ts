import type { ChildProcess, SpawnOptions } from 'node:child_process';
import type { RunEvent } from '../model/events';
import type { LockService } from '../model/lock';
import type { Outcome } from '../model/request';
import type { Settings, WorkerInfo } from '../model/settings';
import type { MaybePromise } from '../model/values';
import type { Host } from './host';

/** All that the engine knows of the world. */
export interface Environment {
  readonly settings: Settings;
  emit(event: RunEvent): void;
  runId(): string;
  worker(): MaybePromise<WorkerInfo>;
  spawn(
    command: string,
    args: readonly string[],
    options: SpawnOptions,
  ): { child: ChildProcess; stop(): Promise<void> };
  artifacts(): Artifacts;
  /** Whether an earlier run may have left artifacts. Where none has, tests spend no time on them. */
  readonly hasOldArtifacts: boolean;
  /** Where session fixtures are set up, if not here. Called once, when the first is needed. */
  host?(): Host | undefined;
  /** The locks of the run, if it has other processes. Called once, when the first is needed. */
  locks?(): LockService | undefined;
  /** Go through the same steps and tell the same events, but call no fixture and no test. */
  readonly dry?: boolean;
}

/** A case or a wide fixture. The id is the same in every run. */
export interface ArtifactOwner {
  readonly id: string;
  readonly title: string;
}

/** The folders that `request.artifact` gives paths in. */
export interface Artifacts {
  /** Whether each test file may be a run of its own, as without a coordinator. */
  readonly isRunPerFile: boolean;
  /** Removes what earlier runs have left of this owner's. */
  expire(owner: ArtifactOwner): void;
  /** Makes a folder that nobody else is given. */
  open(owner: ArtifactOwner, label: string): string;
  /** A path that can be written to. */
  pathIn(folder: string, name: string): string;
  filesIn(folder: string): string[];
}

/**
 * The runner's side of one case.
 *
 * @example
 * it(entry.name, (t) => entry.run({ context: t, signal: t.signal }));
 */
export interface RunnerTest {
  /** What the built-in `t` gives. */
  readonly context?: unknown;
  /** Aborts when the runner gives up on the test, as its own timeout does. */
  readonly signal?: AbortSignal;
  /** The runner's limit in ms, for the body of a test that has no `@timeout`. The engine enforces it. 0 is none. */
  readonly timeout?: number;
  /** The reason, if the test has skipped itself through `context`. Some runners do that by a throw, which is passed. */
  skipReason?(thrown?: unknown): string | undefined;
  /** The reason, if the test has called itself todo through `context`. Its body may then fail. */
  todoReason?(): string | undefined;
  /** Asked after the body, if that may have started subtests: settles when they have ended, and rejects if one failed. */
  subtests?(): Promise<void> | undefined;
  /** Called before each attempt. From then on, `context` and the answers above should be that attempt's own. */
  beginAttempt?(attempt: AttemptInfo): void;
  /** Called when the attempt's function fixtures are down. Each step that it gives is run and awaited, in order. */
  endAttempt?(outcome: Outcome): Iterable<() => unknown> | undefined;
}

/**
 * What a runner is told of an attempt that is about to start.
 *
 * @example
 * beginAttempt({ isRetry }: AttemptInfo) { if (isRetry) forgetAssertions(); }
 */
export interface AttemptInfo {
  /** Set for a prerequisite that runs inside its dependent's test: the name of its case. */
  readonly prerequisite: string | undefined;
  /** Whether it takes the place of the attempt before. */
  readonly isRetry: boolean;
  /** Whether a failure may turn out not to count, because it is expected or will be retried. */
  readonly mayFail: boolean;
}

/** What our own runner is told beside that. */
export interface OwnAttemptInfo extends AttemptInfo {
  /** The case that `prerequisite` names. It has a `file` when that is not its dependent's. */
  readonly pulledIn?: { readonly name: string; readonly suiteName: string; readonly file?: string };
}
