import type { Evidence } from './evidence';
import type { Locate } from './location';
import type { Blocker } from './lock';
import type { Scope } from './scope';

/** One live instance of a fixture, as reports name it. */
export interface InstanceInfo {
  /** Unique within the process. */
  readonly id: number;
  readonly name: string;
  readonly scope: Scope;
  /** The id of its param, when it has one. */
  readonly paramId?: string;
  /** Missing for a built-in. */
  readonly locate?: Locate;
}

/** One case, as reports name it. */
export interface CaseInfo {
  /** `test/orders.test.ts::Orders::places[memory]`, with the path relative to the settings' root. */
  readonly id: string;
  /** `places[memory]` */
  readonly name: string;
  readonly suiteName: string;
  readonly file: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly locate: Locate;
}

export interface Failure {
  /**
   * `plan` is a fault found before anything was set up, such as an unknown name. `load` is a file that did not load,
   * and `process` a process that died or threw outside any test.
   */
  readonly phase: 'plan' | 'setup' | 'body' | 'teardown' | 'load' | 'process';
  /** As it was thrown, so it may be anything. */
  readonly error: unknown;
  readonly fixture?: InstanceInfo;
  /** Set when it happened in a prerequisite that ran unreported: the name of that case. */
  readonly prerequisite?: string;
  /** Set when something that a case started threw after that case had ended: its name. */
  readonly afterCase?: string;
  /** Set for a teardown that fails the run, and for such a prerequisite. A test's own evidence is in its result. */
  readonly evidence?: Evidence;
}

export interface CaseResult {
  /** `todo` is an expected failure, or a `@todo`. */
  readonly status: 'passed' | 'failed' | 'skipped' | 'todo';
  readonly failures: readonly Failure[];
  /** Why it was skipped, or was expected to fail. */
  readonly reason?: string;
  /** Lines for the report: a kept folder, a late pass, a prerequisite that ran again. */
  readonly notes: readonly string[];
  /** More than one when it was retried. */
  readonly attempts: number;
  /** Set when an attempt has failed: that of the last one, with the artifacts of all. */
  readonly evidence?: Evidence;
}

/** What the engine tells as it runs, at the moment when it happens. */
export type RunEvent =
  | { readonly type: 'setup-start' | 'teardown-start'; readonly instance: InstanceInfo }
  | { readonly type: 'setup-end' | 'teardown-end'; readonly instance: InstanceInfo; readonly failed: boolean }
  /** `inherited` are the function fixtures that a scenario's earlier steps have left up. */
  | { readonly type: 'case-start'; readonly case: CaseInfo; readonly inherited?: readonly InstanceInfo[] }
  | { readonly type: 'body-start' | 'body-end'; readonly case: CaseInfo }
  /** The case is waiting for a lock, or for another than before. Without `blocker`, it no longer is. */
  | { readonly type: 'wait'; readonly case: CaseInfo; readonly blocker?: Blocker }
  /** `hosted` is set when it failed: the host's instances that this process holds, of which only the host tells. */
  | {
      readonly type: 'case-end';
      readonly case: CaseInfo;
      readonly result: CaseResult;
      readonly hosted?: readonly InstanceInfo[];
    }
  /** Fails the run and no test: the teardown of a wide fixture, for one. */
  | { readonly type: 'failure'; readonly failure: Failure }
  | { readonly type: 'note' | 'warning'; readonly text: string };
