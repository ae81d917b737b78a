import type { Request } from './request';
import type { Scope } from './scope';
import type { Settings, WorkerInfo } from './settings';
import type { MaybePromise } from './values';

/** What the engine gives a built-in: the `request` that any fixture has, and what only the library may see. */
export interface BuiltinContext {
  readonly request: Request;
  readonly settings: Settings;
  /** The runner's own context of the test that is running. */
  readonly runnerContext: unknown;
  /** True in function scope when other tests of the suite run at the same time. */
  readonly concurrent: boolean;
  readonly runId: string;
  worker(): MaybePromise<WorkerInfo>;
  /** Shows a line in the report, beside the test where there is one. */
  note(text: string): void;
}

/** A fixture that the library provides. It takes the scope of whoever asks for it. */
export interface Builtin {
  readonly name: string;
  /** One line for `--fixtures`. */
  readonly summary: string;
  /** Set when no fixture of a wider scope may ask for it. */
  readonly widestScope?: Scope;
  /** Returns or yields the value, as any fixture does. */
  setUp(context: BuiltinContext): unknown;
}
