import type {
  ChildProcess,
  ChildProcessWithoutNullStreams,
  SpawnOptions,
  SpawnOptionsWithoutStdio,
} from 'node:child_process';
import type { GetFixture } from './fixture-types';
import type { Scope } from './scope';

/**
 * How the tests that a fixture served have ended.
 *
 * @example
 * if (request.outcome.status === 'failed') await page.screenshot({ path: request.artifact('page.png') });
 */
export interface Outcome {
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly error?: unknown;
}

/** The test that a function fixture is set up for. */
export interface TestInfo {
  /** The name of the case, with its ids: `places[memory]`. */
  readonly name: string;
  readonly suite: string;
  readonly file: string;
  readonly params: Readonly<Record<string, unknown>>;
  /** The test's `this`. */
  readonly instance: object;
  /** Counts from 1, and goes up with each retry. */
  readonly attempt: number;
}

/** What a call of a factory gives: the value that its function returns or yields. */
export type Product<Result> =
  Result extends AsyncGenerator<infer Value, unknown, never>
    ? Promise<Value>
    : Result extends Generator<infer Value, unknown, never>
      ? Value
      : Result;

/** A function that is no generator keeps its own type, with any type parameters and overloads. */
type Factory<Make> = Make extends (...args: infer Args) => infer Result
  ? [Result] extends [AsyncGenerator<unknown, unknown, never> | Generator<unknown, unknown, never>]
    ? (...args: Args) => Product<Result>
    : Make
  : never;

/**
 * A fixture's view of its own life. Ask for it by the name `request`.
 *
 * @example
 * @fixture log({ request }: Fixtures<Files>) {
 *   const handle = openSync('log', 'w');
 *   request.addFinalizer(() => closeSync(handle));
 *   return handle;
 * }
 */
export interface Request {
  /** The value of `params`, or of an indirect `@parametrize`, for this instance. `WithParam<T>` types it. */
  readonly param: unknown;
  readonly scope: Scope;
  /** The fixture that asked; `undefined` when the test itself did. */
  readonly fixtureName: string | undefined;
  /** The data of each `@mark`, the nearest winning. A class fixture sees its suite's, and a wider one sees none. */
  // oxlint-disable-next-line typescript/no-explicit-any -- a mark's data is whatever its user made it
  readonly marks: ReadonlyMap<string, any>;
  /** Aborts on a timeout or an interrupt. */
  readonly signal: AbortSignal;
  /** In function scope only. */
  readonly test: TestInfo;
  /** The test file, up to module scope. */
  readonly file: string;
  /** In teardown only. In a scope wider than a test, it is `failed` if any of the scope's tests failed. */
  readonly outcome: Outcome;
  /** Registers a clean-up. Clean-ups run last first, and all of them run. */
  addFinalizer(cleanUp: () => unknown): void;
  /**
   * Resets or checks this instance before each later test that needs it, or in warm scope once in each later run. When
   * `step` throws, the instance and what was built on it are set up anew. Not for function or session scope.
   */
  beforeReuse(step: () => unknown): void;
  /** Disposes of `resource` at teardown, and returns it. */
  use<Resource extends Disposable | AsyncDisposable | null | undefined>(resource: Resource): Resource;
  /** Asks for a fixture late. It goes down after the one that asked. `get(Backend, 'server')` is typed. */
  get: GetFixture;
  /** Wraps a function or generator. Each call makes a product, which is torn down with this fixture. */
  // A signature here would type a parameter that has only a default, `(name = 'ann')`, as unknown.
  // oxlint-disable-next-line typescript/no-unsafe-function-type
  factory<Make extends Function>(
    make: Make,
    options?: { /** Reuse a product for equal arguments. */ cache?: boolean },
  ): Factory<Make>;
  /** Holds a callback-style resource open until teardown, and resolves to what `use` was given. */
  enter<Value = unknown>(
    open: (use: (value: Value) => Promise<void>) => unknown,
    options?: { /** End the callback by a throw, which makes a transaction roll back. */ abort?: boolean },
  ): Promise<Value>;
  /** `child_process.spawn` in a process group of its own, which is stopped and awaited at teardown. */
  spawn(command: string, args?: readonly string[], options?: SpawnOptionsWithoutStdio): ChildProcessWithoutNullStreams;
  spawn(command: string, args: readonly string[], options: SpawnOptions): ChildProcess;
  /** Adds to this fixture's log, whose last lines are shown when a test fails. A stream is read to its end. */
  log(source: string | Uint8Array | NodeJS.ReadableStream | AsyncIterable<unknown>): void;
  /** A path to write a file to, in a folder of this attempt, or of this wider instance. A failure lists the files. */
  artifact(name: string): string;
  /** Skips whatever needs this fixture. */
  skip(reason?: string): never;
}
