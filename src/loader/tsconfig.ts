// Reads one tsconfig, and tells which files it has.
import { dirname, join, resolve } from 'node:path';
import { createPathsMatcher, parseTsconfig, type TsConfigJson } from 'get-tsconfig';
import picomatch from 'picomatch';
import { parseLooseJson } from './comments';
import type { Build, Candidate, CompilerSettings } from './compiler-settings';
import { isFile, readText, realPath } from './disk';
import { foldersUpFrom } from './packages';

export interface Tsconfig {
  readonly path: string;
  /** With all that it extends merged in. */
  readonly config: TsConfigJson;
}

export function readTsconfig(path: string): Tsconfig {
  // get-tsconfig skips over what it cannot parse, which would silently change how decorators are compiled.
  parseLooseJson(readText(path) ?? '');
  // It keeps the result of each look at the disk here, under the key `method:path`.
  const looks = new Map<string, string>();
  try {
    const config = parseTsconfig(path, looks);
    for (const settings of [config, config.compilerOptions ?? {}]) removeNulls(settings);
    return { path, config };
  } finally {
    for (const key of looks.keys()) {
      const [, method, file = ''] = /^(readFileSync|existsSync):(.*?)(?::utf8)?$/.exec(key) ?? [];
      if (method === 'readFileSync') readText(resolve(file));
      // A package that it extends is often a link, which an upgrade points elsewhere.
      else if (method) [isFile, realPath].forEach((look) => look(resolve(file)));
    }
  }
}

/** A `null` takes back what a base has set. In place, since get-tsconfig keeps the folder of `paths` under a symbol. */
function removeNulls(settings: object): void {
  for (const [key, value] of Object.entries(settings)) if (value === null) Reflect.deleteProperty(settings, key);
}

export function referencesOf({ path, config }: Tsconfig): string[] {
  return (config.references ?? [])
    .map((reference) => resolve(dirname(path), reference.path))
    .map((target) => (target.endsWith('.json') ? target : join(target, 'tsconfig.json')))
    .filter(isFile);
}

export function patternsOf({ path, config }: Tsconfig): Omit<Candidate, 'settings'> {
  const { files, include = files ? [] : ['**/*'], exclude = [] } = config;
  const pattern = (glob: string, end: string, dot: boolean): string => {
    // tsc knows only `*`, `**` and `?`.
    const literal = resolve(dirname(path), glob)
      .replaceAll('\\', '/')
      .replace(/[()[\]{}!+@|]/g, '\\$&');
    return picomatch.makeRe(literal + end, { dot, windows: false }).source;
  };
  const namesFiles = (glob: string): boolean => /[.*?][^\\/]*$/.test(glob) && !/(^|[\\/])\.\.?$/.test(glob);
  return {
    files: (files ?? []).map((file) => resolve(dirname(path), file)),
    include: include.map((glob) => pattern(glob, namesFiles(glob) ? '' : '/**/*', false)),
    exclude: exclude.flatMap((glob) => [pattern(glob, '', true), pattern(glob, '/**', true)]),
  };
}

function buildOf({ path, config }: Tsconfig): Build[] {
  const { outDir, rootDir, composite } = config.compilerOptions ?? {};
  const folder = dirname(path);
  const included = (config.include ?? []).map((glob) => glob.split(/[*?]/)[0] ?? '');
  const sourceDirs = rootDir ? [rootDir] : composite ? ['.'] : ['.', ...included, 'src'];
  return outDir ? [{ outDir: resolve(folder, outDir), sourceDirs: sourceDirs.map((dir) => resolve(folder, dir)) }] : [];
}

/** `referred` are the projects that it refers to, at any depth. */
export function settingsOf(tsconfig: Tsconfig, referred: readonly Tsconfig[] = []): CompilerSettings {
  const folder = dirname(tsconfig.path);
  const options = withDefaults(tsconfig.config.compilerOptions ?? {}, folder);
  const match = createPathsMatcher(tsconfig);
  const patterns = [...Object.keys(options.paths ?? {}), '*'];
  const ofReact = (name: string): string | undefined => options.reactNamespace && `${options.reactNamespace}.${name}`;
  const transform = {
    legacyDecorator: options.experimentalDecorators ?? false,
    decoratorMetadata: options.emitDecoratorMetadata ?? false,
    useDefineForClassFields: options.useDefineForClassFields,
    verbatimModuleSyntax: options.verbatimModuleSyntax ?? false,
    // Node cannot run JSX that is preserved, so that is compiled too.
    react:
      options.jsx === 'react' || options.jsxFactory
        ? {
            runtime: 'classic' as const,
            pragma: options.jsxFactory ?? ofReact('createElement'),
            pragmaFrag: options.jsxFragmentFactory ?? ofReact('Fragment'),
          }
        : { runtime: 'automatic' as const, importSource: options.jsxImportSource },
  };
  return {
    variants: [{ jsc: { transform } }],
    emit: {
      strictNullChecks: options.strictNullChecks ?? false,
      esModuleInterop: options.esModuleInterop ?? false,
      isolatedModules: Boolean(options.isolatedModules || options.verbatimModuleSyntax),
      alwaysStrict: options.alwaysStrict,
      hoistsImports: writesEsModules(options.module),
    },
    aliases: Object.fromEntries(match ? patterns.map((pattern) => [pattern, match(pattern)]) : []),
    rootDirs: options.rootDirs?.map((dir) => resolve(folder, dir)),
    moduleSuffixes: options.moduleSuffixes,
    customConditions: options.customConditions,
    outDir: options.outDir && resolve(folder, options.outDir),
    builds: [tsconfig, ...referred].flatMap(buildOf),
    hasReferences: referred.length > 0,
    allowJs: options.allowJs ?? options.checkJs,
    importsAsNode: /^node/i.test(options.module ?? ''),
  };
}

const writesEsModules = (module = ''): boolean => /^(es|preserve)/i.test(module);

/** As TypeScript 5.9 fills in what is left out, or as 6 does when the project has that or a later one. */
function withDefaults(options: TsConfigJson.CompilerOptions, folder: string): TsConfigJson.CompilerOptions {
  const isNewer = majorVersionOfTypeScript(folder) >= 6;
  const isNode = /^node/i.test(options.module ?? '');
  const target = options.target ?? (isNewer || isNode ? 'es2022' : 'es5');
  return {
    ...options,
    strictNullChecks: options.strictNullChecks ?? options.strict ?? isNewer,
    alwaysStrict: options.alwaysStrict ?? options.strict ?? isNewer,
    useDefineForClassFields: options.useDefineForClassFields ?? !/^es([356]|201\d|202[01])$/i.test(target),
    // Where tsc writes ES modules, an import of CommonJS is Node's or a bundler's, and those always have interop.
    esModuleInterop: writesEsModules(options.module) || (options.esModuleInterop ?? (isNewer || isNode)),
  };
}

function majorVersionOfTypeScript(folder: string): number {
  const manifest = foldersUpFrom(folder)
    .map((above) => join(above, 'node_modules/typescript/package.json'))
    .find(isFile);
  return manifest ? parseInt((JSON.parse(readText(manifest) ?? '{}') as { version: string }).version) : 5;
}
