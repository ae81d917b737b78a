import { dirname, join, resolve } from 'node:path';
import type { Config, JscConfig } from '@swc/core';
import type { TsConfigJson } from 'get-tsconfig';
import { messageOf, UsageError } from '../model/errors';
import { shortPath } from '../model/location';
import { parseLooseJson } from './comments';
import type { Candidate, Choice, CompilerSettings, ConfigFiles } from './compiler-settings';
import { tsconfigNamedBy } from './config-tsconfig';
import { readText, tsconfigsIn } from './disk';
import { patternsOf, readTsconfig, referencesOf, settingsOf, type Tsconfig } from './tsconfig';

const WITHOUT_TSCONFIG: CompilerSettings = {
  variants: [
    {
      jsc: {
        transform: {
          legacyDecorator: true,
          decoratorMetadata: true,
          useDefineForClassFields: true,
          react: { runtime: 'automatic' },
        },
      },
    },
  ],
  emit: { strictNullChecks: true, esModuleInterop: true, isolatedModules: false, hoistsImports: true },
  aliases: {},
  builds: [],
};

/** Reads the config files, any of which may be absent. What the .swcrc states wins. */
export function readChoice({ tsconfig, swcrc, config }: ConfigFiles): Choice {
  const named = config && tsconfigNamedBy(config);
  const choice: Choice = named
    ? { candidates: [], otherwise: settingsWithReferences(read(named)) }
    : tsconfig
      ? choiceAround(read(tsconfig))
      : { candidates: [], otherwise: WITHOUT_TSCONFIG };
  if (!swcrc) return choice;
  const adjusted = (settings: CompilerSettings): CompilerSettings => reading(swcrc, () => withSwcrc(settings, swcrc));
  return {
    candidates: choice.candidates.map(({ settings, ...patterns }) => ({
      ...patterns,
      settings: 'error' in settings ? settings : adjusted(settings),
    })),
    otherwise: adjusted(choice.otherwise),
  };
}

const read = (path: string): Tsconfig => reading(path, () => readTsconfig(path));

function reading<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new UsageError(`Cannot read ${shortPath(file)}: ${messageOf(error)}`, {
      remedy: 'It says how the files beside and below it are compiled, so correct it first.',
    });
  }
}

function choiceAround(nearest: Tsconfig): Choice {
  const folder = dirname(nearest.path);
  const referred = referredBy(nearest);
  const beside = tsconfigsIn(folder).map((name) => join(folder, name));
  const others = [...new Set([...referred, ...beside])].flatMap((path) => candidateAt(path, referred.includes(path)));
  // One with no files and no options, as in Vite's templates, leaves the rest to the first that it refers to.
  const { files, include, compilerOptions = {} } = nearest.config;
  const delegate = files?.length === 0 && !include?.length && !Object.keys(compilerOptions).length && referred[0];
  const settings = settingsWithReferences(nearest);
  return {
    candidates: others.length ? [{ ...patternsOf(nearest), settings }, ...others] : [],
    otherwise: delegate ? settingsWithReferences(read(delegate)) : settings,
  };
}

/** One that is not referred to must name its files. Otherwise it is a base for others, and would seem to have them all. */
function candidateAt(path: string, isReferred: boolean): Candidate[] {
  let tsconfig: Tsconfig;
  let settings: Candidate['settings'];
  try {
    tsconfig = read(path);
    settings = settingsWithReferences(tsconfig);
  } catch (error) {
    tsconfig = { path, config: asWritten(path) };
    settings = { error: messageOf(error) };
  }
  return isReferred || tsconfig.config.files || tsconfig.config.include ? [{ ...patternsOf(tsconfig), settings }] : [];
}

/** Without what it extends. One that does not even parse may have any file. */
function asWritten(path: string): TsConfigJson {
  try {
    return parseLooseJson(readText(path) ?? '') as TsConfigJson;
  } catch {
    return { include: ['**/*'] };
  }
}

function referredBy(tsconfig: Tsconfig): string[] {
  const paths = new Set(referencesOf(tsconfig));
  for (const path of paths) for (const next of referencesOf({ path, config: asWritten(path) })) paths.add(next);
  return [...paths];
}

function settingsWithReferences(tsconfig: Tsconfig): CompilerSettings {
  const referred = referredBy(tsconfig).flatMap((path) => {
    try {
      return readTsconfig(path);
    } catch {
      return []; // It fails its own files, when they load.
    }
  });
  return reading(tsconfig.path, () => settingsOf(tsconfig, referred));
}

/** Takes how to parse and transform. The rest (`exclude`, `env`, `minify`, `module`) is about the user's own build. */
function withSwcrc(settings: CompilerSettings, file: string): CompilerSettings {
  const configs = [parseLooseJson(readText(file) ?? '') as Config | Config[]].flat();
  const inherited = settings.variants[0]?.jsc.transform;
  const variants = configs.map(({ test, jsc: { parser, transform, experimental } = {} }) => {
    const isStandard = /^202[23]/.test(transform?.decoratorVersion ?? '');
    const merged = { ...inherited, ...(isStandard && { legacyDecorator: false }), ...transform };
    return { test, jsc: { parser, experimental, transform: merged } };
  });
  const aliases = Object.assign(
    {},
    settings.aliases,
    ...configs.map(({ jsc }) => aliasesOf(jsc, dirname(file))),
  ) as CompilerSettings['aliases'];
  return { ...settings, variants: [...variants, ...settings.variants], aliases };
}

function aliasesOf({ baseUrl, paths }: JscConfig = {}, folder: string): CompilerSettings['aliases'] {
  const entries = Object.entries({ ...(baseUrl && { '*': ['*'] }), ...paths });
  const absolute = (target: string): string => resolve(folder, baseUrl ?? '.', target);
  return Object.fromEntries(entries.map(([pattern, targets]) => [pattern, targets.map(absolute)]));
}
