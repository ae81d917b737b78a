import { dirname } from 'node:path';
import type { JscConfig } from '@swc/core';
import { findConfigFile } from '../config/find-config';
import { UsageError } from '../model/errors';
import { nearest, remembered } from '../platform/files';
import { lazy } from '../platform/lazy';
import { cached } from './cache';
import { dependOn, type Looks } from './disk';

/** What a tsconfig and an .swcrc say about a file. All paths are absolute. */
export interface CompilerSettings {
  /** Options for swc. Of several, the first whose `test` matches a file is that file's. */
  readonly variants: readonly { readonly test?: string | string[]; readonly jsc: JscConfig }[];
  readonly emit: EmitOptions;
  /** As `paths` in a tsconfig, with `baseUrl` as the pattern `*`. */
  readonly aliases: Readonly<Record<string, readonly string[]>>;
  readonly rootDirs?: readonly string[];
  readonly moduleSuffixes?: readonly string[];
  readonly customConditions?: readonly string[];
  readonly outDir?: string;
  /** Where tsc builds this project to, and those that it refers to. */
  readonly builds: readonly Build[];
  readonly hasReferences?: boolean;
  readonly allowJs?: boolean;
  /** Under `module: nodenext`, `import()` of CommonJS gives Node's namespace. Under any other, it gives the exports. */
  readonly importsAsNode?: boolean;
}

/** The options of tsc that change what a program means, and that swc does not have. */
export interface EmitOptions {
  readonly strictNullChecks: boolean;
  readonly esModuleInterop: boolean;
  readonly isolatedModules: boolean;
  readonly alwaysStrict?: boolean;
  /** tsc would write ES modules, whose imports run before all else. */
  readonly hoistsImports: boolean;
}

export interface Build {
  readonly outDir: string;
  /** The `rootDir`, or without one the folders that it may be. */
  readonly sourceDirs: readonly string[];
}

/** A tsconfig that may be a file's. Its patterns are regular expressions for paths with forward slashes. */
export interface Candidate {
  readonly files: readonly string[];
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** Or why it cannot be read, which only matters to the files that it would compile. */
  readonly settings: CompilerSettings | { readonly error: string };
}

export interface Choice {
  readonly candidates: readonly Candidate[];
  /** For a file that no candidate has. */
  readonly otherwise: CompilerSettings;
}

/** The nearest file of each kind. `config` is testjig's own. */
export interface ConfigFiles {
  readonly tsconfig?: string;
  readonly swcrc?: string;
  readonly config?: string;
}

const nearestTsconfig = nearest('tsconfig.json');
const nearestSwcrc = nearest('.swcrc');
const reader = lazy(() => require('./read-settings') as typeof import('./read-settings'));

const choiceOfConfigs = remembered((configs): Choice & { looks: Looks } => {
  const { value, looks } = cached(configs, '', () =>
    JSON.stringify(reader().readChoice(JSON.parse(configs) as ConfigFiles)),
  );
  return { ...(JSON.parse(value) as Choice), looks };
});

const choiceOf = remembered((folder) =>
  choiceOfConfigs(
    JSON.stringify({ tsconfig: nearestTsconfig(folder), swcrc: nearestSwcrc(folder), config: findConfigFile(folder) }),
  ),
);

const chosenFor = remembered((file): { settings: CompilerSettings; looks: Looks } => {
  const { candidates, otherwise, looks } = choiceOf(dirname(file));
  const path = file.replaceAll('\\', '/');
  const matches = (pattern: string): boolean => new RegExp(pattern).test(path);
  const { settings = otherwise } =
    candidates.find(
      ({ files, include, exclude }) => files.includes(file) || (include.some(matches) && !exclude.some(matches)),
    ) ?? {};
  if ('error' in settings) throw new UsageError(settings.error);
  return { settings, looks };
});

/** The settings of the tsconfig that includes a file. */
export function compilerSettingsOf(file: string): CompilerSettings {
  const { settings, looks } = chosenFor(file);
  dependOn(looks);
  return settings;
}
