import { dirname, resolve } from 'node:path';
import type { Config, JscConfig, TransformConfig } from '@swc/core';
import type { TsConfigJson } from 'get-tsconfig';
import { messageOf, UsageError } from '../model/errors';
import { textOf } from '../model/files';
import { shortPath } from '../model/location';
import { parseLooseJson } from './comments';
import type { Project, ProjectRecord } from './project';

type CompilerOptions = TsConfigJson.CompilerOptions;

const WITHOUT_TSCONFIG: CompilerOptions = { experimentalDecorators: true, emitDecoratorMetadata: true };

/** Reads the two config files, either of which may be absent. What the .swcrc states wins. */
export function readProject(tsconfig: string | undefined, swcrc: string | undefined): ProjectRecord {
  const record = tsconfig
    ? reading(tsconfig, readTsconfig)
    : {
        project: { variants: [{ jsc: { transform: transformOf(WITHOUT_TSCONFIG) } }], aliases: {} },
        texts: {},
        missing: [],
      };
  return swcrc ? reading(swcrc, () => withSwcrc(record, swcrc)) : record;
}

function reading(file: string, read: (file: string) => ProjectRecord): ProjectRecord {
  try {
    return read(file);
  } catch (error) {
    throw new UsageError(`Cannot read ${shortPath(file)}: ${messageOf(error)}`, {
      remedy: 'It says how the files beside and below it are compiled, so correct it first.',
    });
  }
}

function readTsconfig(path: string): ProjectRecord {
  const { createPathsMatcher, parseTsconfig } = require('get-tsconfig') as typeof import('get-tsconfig');
  const text = textOf(path) ?? '';
  // get-tsconfig skips over what it cannot parse, which would silently change how decorators are compiled.
  parseLooseJson(text);
  // It keeps the result of each look at the disk here, under the key `method:path`.
  const looks = new Map<string, string>();
  const own = { path, config: parseTsconfig(path, looks) };
  const referred = delegateOf(own.config, dirname(path));
  const tsconfig = referred ? { path: referred, config: parseTsconfig(referred, looks) } : own;
  const texts = { [path]: text };
  const missing = [];
  for (const [key, result] of looks) {
    const [, method, file = ''] = /^(readFileSync|existsSync):(.*?)(?::utf8)?$/.exec(key) ?? [];
    if (method === 'readFileSync') texts[resolve(file)] = result;
    else if (method && !result) missing.push(resolve(file));
  }

  const options = tsconfig.config.compilerOptions ?? {};
  const match = createPathsMatcher(tsconfig);
  const patterns = [...Object.keys(options.paths ?? {}), '*'];
  const project: Project = {
    variants: [{ jsc: { transform: transformOf(options) } }],
    aliases: Object.fromEntries(match ? patterns.map((pattern) => [pattern, match(pattern)]) : []),
    outDir: options.outDir && resolve(dirname(tsconfig.path), options.outDir),
    importsAsNode: /^node/i.test(options.module ?? ''),
  };
  return { project, texts, missing };
}

/** A tsconfig with no files and no options, as in Vite's templates, leaves them to the first that it refers to. */
function delegateOf(
  { files, include, compilerOptions = {}, references }: TsConfigJson,
  folder: string,
): string | undefined {
  const first = references?.[0]?.path;
  if (!first || files?.length !== 0 || include?.length || Object.keys(compilerOptions).length) return undefined;
  return resolve(folder, first, first.endsWith('.json') ? '' : 'tsconfig.json');
}

function transformOf(options: CompilerOptions): TransformConfig {
  const isOldTarget = /^es([356]|201\d|202[01])$/i.test(options.target ?? '');
  return {
    legacyDecorator: options.experimentalDecorators ?? false,
    decoratorMetadata: options.emitDecoratorMetadata ?? false,
    useDefineForClassFields: options.useDefineForClassFields ?? !isOldTarget,
    verbatimModuleSyntax: options.verbatimModuleSyntax ?? false,
    // Node cannot run JSX that is preserved, so that is compiled too.
    react:
      options.jsx === 'react' || options.jsxFactory
        ? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
        : { runtime: 'automatic', importSource: options.jsxImportSource },
  };
}

/** Takes how to parse and transform. The rest (`exclude`, `env`, `minify`, `module`) is about the user's own build. */
function withSwcrc({ project, texts, missing }: ProjectRecord, file: string): ProjectRecord {
  const text = textOf(file) ?? '';
  const configs = [parseLooseJson(text) as Config | Config[]].flat();
  const inherited = project.variants[0]?.jsc.transform;
  const variants = configs.map(({ test, jsc: { parser, transform, experimental } = {} }) => {
    const isStandard = /^202[23]/.test(transform?.decoratorVersion ?? '');
    const merged = { ...inherited, ...(isStandard && { legacyDecorator: false }), ...transform };
    return { test, jsc: { parser, experimental, transform: merged } };
  });
  const aliases = Object.assign(
    {},
    project.aliases,
    ...configs.map(({ jsc }) => aliasesOf(jsc, dirname(file))),
  ) as Project['aliases'];
  return {
    project: { ...project, variants: [...variants, ...project.variants], aliases },
    texts: { ...texts, [file]: text },
    missing,
  };
}

function aliasesOf({ baseUrl, paths }: JscConfig = {}, folder: string): Project['aliases'] {
  const entries = Object.entries({ ...(baseUrl && { '*': ['*'] }), ...paths });
  const absolute = (target: string): string => resolve(folder, baseUrl ?? '.', target);
  return Object.fromEntries(entries.map(([pattern, targets]) => [pattern, targets.map(absolute)]));
}
