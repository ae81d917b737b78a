import type { GeneratedTest, SetupContext } from '../model/settings';
import type { Class } from '../model/values';

export type OptionValue = string | number | boolean;

/** One of the project's own options. It becomes the flag `--name`, and a key of the built-in `options`. */
export interface OptionConfig {
  /** Without it, the type of `default` or of `choices`, or else `string`. */
  readonly type?: 'string' | 'number' | 'boolean';
  readonly default?: OptionValue;
  readonly choices?: readonly OptionValue[];
  /** The environment variable that is read when the flag is not given. */
  readonly env?: string;
  /** Refuse to run without a value. */
  readonly required?: boolean;
  /** Shown by `testjig --help`. */
  readonly help?: string;
}

/**
 * What a program may pass when it calls `setup` itself. With `get?`, every `setup` would have to check for it. An index
 * signature asks nothing of the caller, and still gives `get` its type in the union.
 */
type ContextWithoutGet = Omit<SetupContext, 'get'> & { readonly [key: `get${string}`]: SetupContext['get'] };

/**
 * What `testjig.config.ts` exports.
 *
 * @example
 * const config: Config = { marks: ['slow'] };
 */
export interface Config {
  /**
   * Configs with only `fixtures`, `options`, `marks`, `ids`, `generateTests`, `setup` and `patchable`. A later one wins
   * over an earlier one, and this config over all.
   */
  readonly plugins?: readonly Config[];
  /** Classes whose fixtures every test sees. */
  readonly fixtures?: readonly Class[];
  readonly options?: Readonly<Record<string, OptionConfig>>;
  /** When given, any other mark fails its tests. */
  readonly marks?: readonly string[];
  /** Names params everywhere. Return `undefined` to keep the default id. */
  ids?(value: unknown, name: string): string | undefined;
  /** Called for each test, to add cases to it. */
  generateTests?(test: GeneratedTest): unknown;
  /** Runs in each test process before any test file loads. */
  setup?(context: SetupContext | ContextWithoutGet): unknown;
  /** Globs, relative to the config, that replace the default patterns for test files. */
  readonly files?: readonly string[];
  /** Globs, relative to the config, for files that `--changed` and `--watch` pass over, such as what tests write. */
  readonly unwatched?: readonly string[];
  /** The tsconfig that compiles the files below the config, in place of the one that includes each. */
  readonly tsconfig?: string;
  /** Limits, in milliseconds, the body of each test that has no `@timeout`. `--timeout` overrules it. */
  readonly timeout?: number;
  /** Packages whose exports tests may patch, as they do a project file's: `['uuid', '@aws-sdk/*']`. */
  readonly patchable?: readonly string[];
  /** Makes `--isolate` the default. */
  readonly isolate?: boolean;
}

/**
 * Types the default export of `testjig.config.ts`.
 *
 * @example
 * export default defineConfig({ options: { browser: { default: 'firefox', choices: ['firefox', 'chrome'] } } });
 */
export function defineConfig(config: Config): Config {
  return config;
}
