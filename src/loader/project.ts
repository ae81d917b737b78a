import type { JscConfig } from '@swc/core';
import { nearest, remembered, statOf, textOf } from '../model/files';
import { readCache, writeCache } from './cache';

/** What the nearest tsconfig.json and .swcrc say about the files of a folder. All paths are absolute. */
export interface Project {
  /** Options for swc. Of several, the first whose `test` matches a file is that file's. */
  readonly variants: readonly { readonly test?: string | string[]; readonly jsc: JscConfig }[];
  /** As `paths` in a tsconfig, with `baseUrl` as the pattern `*`. */
  readonly aliases: Readonly<Record<string, readonly string[]>>;
  readonly outDir?: string;
  /** Under `module: nodenext`, `import()` of CommonJS gives Node's namespace. Under any other, it gives the exports. */
  readonly importsAsNode?: boolean;
}

/** A project, and what it was made from: the text of each file that was read, and the paths that were missing. */
export interface ProjectRecord {
  readonly project: Project;
  readonly texts: Readonly<Record<string, string>>;
  readonly missing: readonly string[];
}

const nearestTsconfig = nearest('tsconfig.json');
const nearestSwcrc = nearest('.swcrc');

/** Changes with each release or build of testjig, and so outdates whatever an earlier one cached. */
export const OWN_VERSION = `${textOf(`${__dirname}/../../package.json`)?.match(/"version": *"(.*?)"/)?.[1]} ${statOf(__filename)?.mtimeMs}`;

const projectOfConfigs = remembered((configs): Project => {
  const cached = readCache(configs, configs + OWN_VERSION);
  let record = cached === undefined ? undefined : (JSON.parse(cached.toString()) as ProjectRecord);
  if (!record || !isCurrent(record)) {
    const { tsconfig, swcrc } = JSON.parse(configs) as { tsconfig?: string; swcrc?: string };
    record = (require('./read-project') as typeof import('./read-project')).readProject(tsconfig, swcrc);
    writeCache(configs, configs + OWN_VERSION, JSON.stringify(record));
  }
  return record.project;
});

export function projectOf(folder: string): Project {
  return projectOfConfigs(JSON.stringify({ tsconfig: nearestTsconfig(folder), swcrc: nearestSwcrc(folder) }));
}

function isCurrent({ texts, missing }: ProjectRecord): boolean {
  return Object.entries(texts).every(([file, text]) => textOf(file) === text) && !missing.some(statOf);
}
