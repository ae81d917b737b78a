import { dirname } from 'node:path';
import { UsageError, show } from '../model/errors';
import { underDebugger } from '../platform/node-flags';
import { startedIn } from '../platform/real-process';
import type { GivenFlags, Settings } from '../model/settings';
import { andThen, type MaybePromise } from '../model/values';
import { defaultSettings, strictOptions } from './defaults';
import { parseExpression } from './expression';
import { findConfigFiles } from './find-config';
import {
  SETTINGS_FLAGS,
  readArguments,
  splitWords,
  unknownFlag,
  wholeNumber,
  type Arguments,
  type Flags,
} from './flags';
import { loadConfig } from './load-config';
import { flagsOf, optionValues } from './options';
import type { MergedConfig } from './plugins';
import type { Configs } from './settings';

export { flagsOf, loadConfig };

/** The settings of one config file, or of none, under flags that the command has parsed or the text of `TESTJIG_ARGS`. */
export function buildSettings(
  file: string | undefined,
  flags: GivenFlags | string,
  configs: Configs,
): MaybePromise<Settings> {
  return andThen(configs.load(file), (config) => {
    const own = flagsOf(config);
    return andThen(typeof flags === 'string' ? readFlags(splitWords(flags), own, configs) : flags, (given) => ({
      ...defaultSettings(),
      ...(file && fromConfig(config, file, given)),
      ...fromFlags(new Map([...given].filter(([spelling]) => !(spelling in own))), config),
      flags: given,
    }));
  });
}

/** Only a flag that this config does not know makes us load the others of a monorepo. */
function readFlags(words: readonly string[], own: Flags, configs: Configs): MaybePromise<GivenFlags> {
  const known = { ...SETTINGS_FLAGS, ...own };
  const parsed = readArguments(words, known);
  if (parsed.unknown.length === 0) return flagsOnly(parsed);
  return andThen(configs.flagsOf(findConfigFiles(startedIn)), (others) => {
    const all = { ...others, ...known };
    const again = readArguments(words, all);
    if (again.unknown.length === 0) return flagsOnly(again);
    const remedy = `TESTJIG_ARGS takes ${Object.keys(all).join(', ')}. Any other flag needs the testjig command.`;
    throw unknownFlag(again.unknown[0]!, all, remedy);
  });
}

function flagsOnly(parsed: Arguments): GivenFlags {
  if (parsed.positionals.length === 0) return parsed.given;
  throw new UsageError(`TESTJIG_ARGS holds only flags, and ${show(parsed.positionals[0])} is not one.`, {
    remedy: 'Put a value that has spaces in quotes: -m "not slow"',
  });
}

function fromConfig(config: MergedConfig, file: string, given: GivenFlags): Partial<Settings> {
  return {
    ...(config as Partial<Settings>),
    root: dirname(file),
    configFile: file,
    fixtures: config.fixtures ?? [],
    options: strictOptions(optionValues(config, file, given)),
    isolate: config.isolate ?? false,
  };
}

function fromFlags(given: GivenFlags, config: MergedConfig): Partial<Settings> {
  const expression = (flag: string) => (given.has(flag) ? parseExpression(String(given.get(flag)), flag) : undefined);
  const limit = wholeNumber(given, '--fixture-timeout');
  const timeout = wholeNumber(given, '--timeout') ?? config.timeout;
  const { retries, fixtureTimeout } = defaultSettings();
  return {
    keywordExpression: expression('-k'),
    markExpression: expression('-m'),
    shuffle: given.get('--shuffle') === true ? runSeed() : wholeNumber(given, '--shuffle'),
    retries: wholeNumber(given, '--retries') ?? retries,
    timeout: timeout && timeout !== Infinity && !underDebugger() ? timeout : undefined,
    fixtureTimeout: limit === 0 || fixtureTimeout === Infinity ? Infinity : (limit ?? fixtureTimeout),
  };
}

/** For a `--shuffle` that names no seed. It comes from the run's id, so that all processes of a run have the same. */
function runSeed(): number {
  const id = process.env.TESTJIG_RUN_ID || String(Math.random());
  return [...id].reduce((seed, character) => (seed * 31 + character.charCodeAt(0)) % 1_000_003, 0);
}
