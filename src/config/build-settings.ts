import { dirname } from 'node:path';
import { UsageError, show } from '../model/errors';
import { startedIn } from '../platform/real-process';
import type { Settings } from '../model/settings';
import { andThen, type MaybePromise } from '../model/values';
import { defaultSettings, strictOptions } from './defaults';
import type { Config } from './define-config';
import { parseExpression } from './expression';
import { findConfigFiles } from './find-config';
import { SETTINGS_FLAGS, readArguments, unknownFlag, wholeNumber, type Arguments, type Flags } from './flags';
import { loadConfig } from './load-config';
import { flagsOf, optionValues } from './options';
import { splitWords } from './words';

/** The settings of one config file, or of none, under these flags. */
export function buildSettings(file: string | undefined, args: readonly string[] | string): MaybePromise<Settings> {
  const words = typeof args === 'string' ? splitWords(args) : args;
  return andThen(loadConfig(file), (config) =>
    andThen(readFlags(words, flagsOf(config)), (parsed) => ({
      ...defaultSettings(),
      ...(file && fromConfig(config, file, parsed)),
      ...fromFlags(parsed, flagsOf(config)),
    })),
  );
}

/** Only a flag that this config does not know makes us load the others of a monorepo. */
function readFlags(words: readonly string[], own: Flags): MaybePromise<Arguments> {
  const known = { ...SETTINGS_FLAGS, ...own };
  const parsed = readArguments(words, known);
  if (parsed.unknown.length === 0) return flagsOnly(parsed);
  return andThen(flagsOfConfigs(findConfigFiles(startedIn)), (others) => {
    const all = { ...others, ...known };
    const again = readArguments(words, all);
    if (again.unknown.length === 0) return flagsOnly(again);
    const remedy = `TESTJIG_ARGS takes ${Object.keys(all).join(', ')}. Any other flag needs the testjig command.`;
    throw unknownFlag(again.unknown[0]!, all, remedy);
  });
}

function flagsOnly(parsed: Arguments): Arguments {
  if (parsed.positionals.length === 0) return parsed;
  throw new UsageError(`TESTJIG_ARGS holds only flags, and ${show(parsed.positionals[0])} is not one.`, {
    remedy: 'Put a value that has spaces in quotes: -m "not slow"',
  });
}

/** The flags that any of these configs declares. A broken one declares none: its own tests report it. */
export function flagsOfConfigs(files: readonly string[]): MaybePromise<Flags> {
  const declaredBy = (file: string): MaybePromise<Flags> => {
    try {
      const config = loadConfig(file);
      return config instanceof Promise ? config.then(flagsOf, () => ({})) : flagsOf(config);
    } catch {
      return {};
    }
  };
  return files.reduce<MaybePromise<Flags>>(
    (before, file) => andThen(before, (flags) => andThen(declaredBy(file), (more) => ({ ...flags, ...more }))),
    {},
  );
}

function fromConfig(config: Config, file: string, parsed: Arguments): Partial<Settings> {
  return {
    ...(config as Partial<Settings>),
    root: dirname(file),
    configFile: file,
    fixtures: config.fixtures ?? [],
    options: strictOptions(optionValues(config, file, parsed)),
    isolate: config.isolate ?? false,
  };
}

function fromFlags(parsed: Arguments, options: Flags): Partial<Settings> {
  const given = new Map([...parsed.given].filter(([spelling]) => !(spelling in options)));
  const ours = { ...parsed, given };
  const expression = (flag: string) => (given.has(flag) ? parseExpression(String(given.get(flag)), flag) : undefined);
  const limit = wholeNumber(ours, '--fixture-timeout');
  const { retries, fixtureTimeout } = defaultSettings();
  return {
    keywordExpression: expression('-k'),
    markExpression: expression('-m'),
    shuffle: given.get('--shuffle') === true ? runSeed() : wholeNumber(ours, '--shuffle'),
    retries: wholeNumber(ours, '--retries') ?? retries,
    fixtureTimeout: limit === 0 || fixtureTimeout === Infinity ? Infinity : (limit ?? fixtureTimeout),
  };
}

/** For a `--shuffle` that names no seed. It comes from the run's id, so that all processes of a run have the same. */
function runSeed(): number {
  const id = process.env.TESTJIG_RUN_ID || String(Math.random());
  return [...id].reduce((seed, character) => (seed * 31 + character.charCodeAt(0)) % 1_000_003, 0);
}
