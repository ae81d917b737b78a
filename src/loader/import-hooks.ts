import { readFileSync } from 'node:fs';
import {
  createRequire,
  isBuiltin,
  type LoadFnOutput,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { entryOf } from '../model/values';
import { LOAD_BY_REQUIRE } from '../platform/commonjs-loader';
import { formatOf, type Format } from '../platform/files';
import { lazy } from '../platform/lazy';
import type { ImportHooks } from '../platform/module-hooks';
import { withRealFs } from '../platform/real-fs';
import { compileFile, needsCompiling } from './compile';
import { compilerSettingsOf } from './compiler-settings';
import { isOwnFile, isProjectFile, isTypeScript } from './files';
import { isPath, sourceOf } from './find-file';
import { resolveImport } from './resolve';

// The steps of the hooks for `import`. Node takes them as synchronous hooks, or as asynchronous ones in a thread.

/** Starts the query of a URL that stands for a module of our making. */
const OURS = '?testjig=';
export const AS_REQUIRED = `${OURS}require`;
export const AS_FACADE = `${OURS}import`;
const WITHOUT_INTEROP = '-without-interop';
const WITH_KEYS = `${OURS}json`;

const helpers = lazy(() => require('./helpers') as typeof import('./helpers'));

interface FacadeSteps {
  urlOf(specifier: string, parentURL: string | undefined, url: string): string | undefined;
  sourceOf(url: string): string | undefined;
  around(url: string, code: string): string;
}

/** Set when a config has `patchable`, or may have it. */
export const facades: { steps?: FacadeSteps } = {};

const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith('file:') ? fileURLToPath(url) : undefined;

const ownUrls = new Map<string, ResolveFnOutput>();

/**
 * The modules of a folder import the same few neighbours again and again. While one graph of static imports is being
 * linked no user code runs, so the answer cannot change, and Node and the other hooks are asked once.
 */
const linking = { modules: new Set<string>(), resolved: new Map<string, ResolveFnOutput>() };

export const syncHooks: ImportHooks = {
  resolve(specifier, context, next) {
    const { parentURL } = context;
    const isStatic = linking.modules.has(parentURL ?? '');
    if (!isStatic) linking.resolved.clear();
    const key = isStatic && specifier[0] === '.' && parentURL!.slice(0, parentURL!.lastIndexOf('/') + 1) + specifier;
    const known = key && linking.resolved.get(key);
    if (known) return known;

    const resolve = (): ResolveFnOutput => {
      const redirected = withRealFs(() => redirect(specifier, parentURL));
      return next(redirected, context);
    };
    // Every test file imports it, and Node would look through the same package.json files each time.
    if (specifier === 'testjig' && parentURL) {
      const folder = parentURL.slice(0, parentURL.lastIndexOf('/'));
      return entryOf(ownUrls, folder, () => ({ ...resolve(), shortCircuit: true }));
    }
    try {
      const resolved = resolve();
      if (key && isTypeScript(resolved.url)) linking.resolved.set(key, { ...resolved, shortCircuit: true });
      const result = withRealFs(() => finished(specifier, resolved, context));
      // `mock.module` knows a package by the URL that we give it, and on Node 22 its hook comes after ours.
      return result.url.includes(AS_FACADE) ? { ...next(result.url, context), format: 'module' } : result;
    } catch (error) {
      const source = withRealFs(() => sourceOfMissing(error));
      return next(source, context);
    }
  },

  load(url, context, next) {
    const format = withRealFs(() => formatIfMarked(url));
    const theirs = format && next(url, { ...context, format });
    const ours = withRealFs(() => replacement(url, theirs) ?? loadCompiled(url));
    if (ours?.format === 'module' && isTypeScript(url) && !/\bimport(\(|\.meta\.resolve)/.test(sourceText(ours)))
      linking.modules.add(url);
    return ours ?? withPackageBuilt(url, next(url, context));
  },
};

/**
 * A hook marks a module that it means to replace with a query, as `mock.module` does on Node 22. It may come after
 * ours, so a file of ours that has one is first asked of the next hook, in this format.
 */
export function formatIfMarked(url: string): Format | undefined {
  const file = url.includes('?') && !url.includes(OURS) ? pathOf(url) : undefined;
  return file && needsCompiling(file) ? formatOf(file) : undefined;
}

/** What the next hook has loaded, unless that is just the file. */
export function replacement(url: string, loaded: LoadFnOutput | undefined): LoadFnOutput | undefined {
  return loaded?.source && sourceText(loaded) !== readFileSync(fileURLToPath(url), 'utf8') ? loaded : undefined;
}

function sourceText({ source }: LoadFnOutput): string {
  return typeof source === 'string' ? source : Buffer.from(source as Uint8Array).toString();
}

/** Whether a package's JavaScript imports testjig and was published with its decorators, which Node cannot parse. */
export function isUnbuiltPackageFile(file: string, code: string): boolean {
  return (
    /['"]testjig['"]/.test(code) &&
    /(^|[;{}] |\bexport )[ \t]*@[\p{ID_Start}$_]/mu.test(code) &&
    /\.[cm]?js$/.test(file) &&
    !isProjectFile(file) &&
    !isOwnFile(file)
  );
}

/** Compiles an ES module that Node has read, if it is such a file. */
export function withPackageBuilt(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const file = loaded.format === 'module' && loaded.source ? pathOf(url) : undefined;
  if (!file || !isUnbuiltPackageFile(file, sourceText(loaded))) return loaded;
  return { ...loaded, source: withRealFs(() => compileFile(file, 'module')) };
}

/** What to ask Node for in the place of `specifier`. */
export function redirect(specifier: string, parentURL: string | undefined): string {
  const importer = pathOf(parentURL);
  if (!importer || !isProjectFile(importer)) return specifier;
  // A path is a URL here: it may be escaped, and have a query.
  const url = isPath(specifier) || specifier.startsWith('file:') ? new URL(specifier, parentURL) : undefined;
  const found =
    resolveImport(url ? fileURLToPath(url) : specifier, importer) ??
    (url ? undefined : requiredPackage(specifier, importer));
  if (!found) return specifier;
  const query = url ? url.search + url.hash : '';
  return pathToFileURL(found).href + (meansRequire(importer, found) ? '' : query);
}

/** In CommonJS, tsc turns `import()` into `require`, so that `default` is the default export. */
function meansRequire(importer: string, file: string): boolean {
  if (!isTypeScript(importer) || formatOf(importer) !== 'commonjs') return false;
  const { importsAsNode, emit } = compilerSettingsOf(importer);
  if (importsAsNode || isOwnFile(file)) return false;
  if (isTypeScript(file)) return isProjectFile(file) && formatOf(file) === 'commonjs';
  return !emit.hoistsImports && (file.endsWith('.json') || formatOf(file) === 'commonjs');
}

/** A package may have one file for `require` and another for `import`, and static imports have loaded the first. */
function requiredPackage(specifier: string, importer: string): string | undefined {
  if (isBuiltin(specifier) || formatOf(importer) !== 'commonjs') return undefined;
  try {
    const file = createRequire(importer).resolve(specifier);
    return meansRequire(importer, file) ? file : undefined;
  } catch {
    return undefined; // It may be for `import` alone.
  }
}

/** What to ask Node for when it has not found a module. Throws `error` on when there is nothing. */
export function sourceOfMissing(error: unknown): string {
  const source = sourceOf(pathOf((error as { url?: string }).url));
  if (!source) throw error;
  return pathToFileURL(source).href;
}

/** What an import leads to, given what Node has found for it. */
export function finished(specifier: string, found: ResolveFnOutput, context: ResolveHookContext): ResolveFnOutput {
  const resolved = asTypeScriptMeans(found, context);
  const url = facades.steps?.urlOf(specifier, context.parentURL, resolved.url);
  return url ? { ...resolved, url, format: 'module' } : resolved;
}

/**
 * TypeScript lets JSON be imported without `with { type: 'json' }`, and its `import()` may mean `require`. That is
 * marked only now, since tsx would take a query in the specifier for a second instance of the module.
 */
function asTypeScriptMeans(
  resolved: ResolveFnOutput,
  { parentURL, importAttributes }: ResolveHookContext,
): ResolveFnOutput {
  const { url } = resolved;
  if (url.includes('?') || importAttributes?.type || !isTypeScript(parentURL?.split('?')[0] ?? '')) return resolved;
  const importer = pathOf(parentURL);
  const file = importer && (url.endsWith('.json') || formatOf(importer) === 'commonjs') ? pathOf(url) : undefined;
  if (!importer || !file) return resolved;
  const marked = (query: string): ResolveFnOutput => ({ ...resolved, url: url + query, format: 'module' });
  if (!meansRequire(importer, file)) return url.endsWith('.json') ? marked(WITH_KEYS) : resolved;
  return marked(AS_REQUIRED + (compilerSettingsOf(importer).emit.esModuleInterop ? '' : WITHOUT_INTEROP));
}

/** The compiled file, or `undefined` when it is not ours to compile. */
export function loadCompiled(url: string): LoadFnOutput | undefined {
  // A facade's URL has two parameters, so a third is the mark of a hook that replaces it.
  if (url.includes(AS_FACADE) && new URL(url).searchParams.size > 2) return undefined;
  const file = pathOf(url);
  if (file && url.includes(OURS)) {
    const source =
      facades.steps?.sourceOf(url) ?? (url.includes(WITH_KEYS) ? exportingKeys(file) : resolvingToExports(file, url));
    return { format: 'module', source, shortCircuit: true };
  }
  if (!file || !needsCompiling(file)) return undefined;
  const format = formatOf(file);
  const source = format === 'module' ? compileFile(file, format) : handOverToRequire(file);
  // Node's own step gives a `responseURL` too. Without one, tsx compiles the stand-in as an ES module.
  return { format, source, responseURL: url, shortCircuit: true } as LoadFnOutput;
}

/** A module that exports `then` chooses what its `import()` resolves to. */
function resolvingToExports(file: string, url: string): string {
  const interop = url.includes(WITHOUT_INTEROP) ? '_ts_default' : '_ts_namespace';
  const path = JSON.stringify(file);
  const required = `createRequire(${path})(${path})`;
  return `import { createRequire } from 'node:module';
    export function then(resolve) {
      resolve(${interop}(${facades.steps?.around(url, required) ?? required}));
    }
    ${helpers().helperCode([interop])}
    //# sourceURL=testjig:commonjs`;
}

/** Node's module for JSON has only a default export. As with a bundler, each key is an export too. */
function exportingKeys(file: string): string {
  let keys: string[] = [];
  try {
    keys = Object.keys(JSON.parse(readFileSync(file, 'utf8').trim()) as object).filter((key) => key !== 'default');
  } catch {
    // Node reports what is wrong with it.
  }
  const exports = keys
    .filter((key) => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key))
    .map((key) => `const $${key} = data.${key}; export { $${key} as ${key} };`);
  const url = JSON.stringify(pathToFileURL(file).href);
  return [`import data from ${url} with { type: 'json' }; export default data;`, ...exports].join('\n');
}

/** A stand-in that has the real loader run the file, and itself only shows Node the names of the exports. */
function handOverToRequire(file: string): string {
  return [LOAD_BY_REQUIRE, ...exportHints(file, new Set([file])), '//# sourceURL=testjig:commonjs'].join('\n');
}

/** Code that never runs, from which Node's lexer reads what a file exports, through `export *` too. */
function exportHints(file: string, seen: Set<string>): string[] {
  const code = compileFile(file, 'commonjs').replace(/\n.*\n$/, ''); // Less the line that names its map.
  const starred = [...code.matchAll(/\b_export_star\(require\("(.*?)"\), exports\)/g)].flatMap(([, specifier = '']) => {
    const found = resolveImport(specifier, file);
    if (!found || !needsCompiling(found)) return `0 && __export(require(${JSON.stringify(found ?? specifier)}));`;
    return seen.has(found) ? [] : exportHints(found, seen.add(found));
  });
  return [`0 && async function () {\n${code.replace(/^#!.*/, '')}\n};`, ...starred];
}
