import type { GetInSetup } from './fixture-types';
import type { Scope } from './scope';
import type { Class, MaybePromise } from './values';

/**
 * The config's options, as given on the command line. Augment `Register` with `options` to type them.
 *
 * @example
 * @fixture browser({ options }: Fixtures<Browsers>) { return launch(options.browser); }
 */
// oxlint-disable-next-line typescript/no-explicit-any -- until the user registers their types, anything goes
export type Options = Register extends { options: infer Given } ? Readonly<Given> : Readonly<Record<string, any>>;

/**
 * What the built-in `worker` gives.
 *
 * @example
 * const database = `test_${worker.runId}_${worker.index}`;
 */
export interface WorkerInfo {
  /** Counts from 0, is unique among the run's live test processes, and is reused. */
  readonly index: number;
  /** New for each run, and the same in all of its processes. */
  readonly runId: string;
}

/**
 * What the config's `generateTests` is given for each test.
 *
 * @example
 * generateTests(it) { if (it.marks.has('regions')) it.parametrize('region', it.marks.get('regions')); }
 */
export interface GeneratedTest {
  readonly name: string;
  // oxlint-disable-next-line typescript/no-explicit-any -- a mark's data is whatever its user made it
  readonly marks: ReadonlyMap<string, any>;
  /** Every name that the test needs, directly or through its fixtures. */
  readonly fixtureNames: readonly string[];
  readonly options: Options;
  /** Takes what `@parametrize` takes. */
  parametrize(names: string | readonly string[], values: Iterable<unknown>, options?: ParametrizeOptions): void;
  parametrize(rows: Iterable<object>, options?: ParametrizeOptions): void;
}

/** What the config's `setup` is given. */
export interface SetupContext {
  readonly options: Options;
  readonly worker: WorkerInfo;
  /** Gives a `worker`, `session` or `warm` fixture of the config: the same instance that tests get. */
  readonly get: GetInSetup;
}

/** Names cases: one id for each value, or a function that returns one, or `undefined` for the default. */
// oxlint-disable-next-line typescript/no-explicit-any -- the function is written for the values beside it
export type Ids = readonly (string | undefined)[] | ((value: any, name: string) => string | undefined);

export interface ParametrizeOptions {
  readonly ids?: Ids;
  /** Hand the values to the fixtures of these names as `request.param`, instead of replacing those fixtures. */
  readonly indirect?: boolean | readonly string[];
  /** Each name counts as a parametrized fixture of this scope, so that fixtures as wide may ask for it. */
  readonly scope?: Scope | undefined;
}

/** A parsed `-k` or `-m` expression. `holds` says whether one of its words is true of a case. */
export type Expression = (holds: (word: string) => boolean) => boolean;

/** The value of each flag by its spelling, or `true` where it has none. The last mention wins, and comes last. */
export type GivenFlags = ReadonlyMap<string, string | true>;

/** Flags, `TESTJIG_ARGS` and the config file, as one value. */
export interface Settings {
  /** The folder of the config file; without one, the folder where the run started. */
  readonly root: string;
  readonly configFile?: string;
  /** What these settings were made from, for another process to make the same. */
  readonly flags: GivenFlags;
  readonly fixtures: readonly Class[];
  readonly options: Options;
  /** When given, any other mark fails its tests. */
  readonly marks?: readonly string[];
  readonly ids?: (value: unknown, name: string) => string | undefined;
  readonly generateTests?: (test: GeneratedTest) => MaybePromise<void>;
  /** The `setup` of each plugin, and then the config's. */
  readonly setups?: readonly ((context: SetupContext) => unknown)[];
  readonly files?: readonly string[];
  /** Globs for the files below the root that are no inputs, unless they are imported or named by `@inputs`. */
  readonly unwatched?: readonly string[];
  readonly isolate: boolean;
  /** `-k` */
  readonly keywordExpression?: Expression;
  /** `-m` */
  readonly markExpression?: Expression;
  /** The seed of `--shuffle`. */
  readonly shuffle?: number;
  readonly retries: number;
  /** The limit in milliseconds of a test's body that has no `@timeout`. */
  readonly timeout?: number;
  /** In milliseconds; `Infinity` for none. */
  readonly fixtureTimeout: number;
}

/**
 * Augment this to type what the config provides: `fixtures` for its classes, `options` for its options.
 *
 * @example
 * declare module 'testjig' {
 *   interface Register { fixtures: Shared; options: { browser: 'firefox' | 'chrome' } }
 * }
 */
export interface Register {}
