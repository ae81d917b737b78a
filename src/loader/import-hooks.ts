import { readFileSync } from 'node:fs';
import type { LoadFnOutput, ResolveFnOutput } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { formatOf, type Format } from '../model/files';
import { entryOf } from '../model/values';
import { LOAD_BY_REQUIRE } from '../platform/commonjs-loader';
import type { ImportHooks } from '../platform/module-hooks';
import { withRealFs } from '../platform/real-fs';
import { compile, compileFile, needsCompiling } from './compile';
import { isOwnFile, isProjectFile, isTypeScript } from './files';
import { projectOf } from './project';
import { isPath, resolveImport, sourceOf } from './resolve';

// The steps of the hooks for `import`. Node takes them as synchronous hooks, or as asynchronous ones in a thread.

const AS_REQUIRED = '?testjig=require';

const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith('file:') ? fileURLToPath(url) : undefined;

const ownUrls = new Map<string, ResolveFnOutput>();

export const syncHooks: ImportHooks = {
  resolve(specifier, context, next) {
    const { parentURL } = context;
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
      return withRealFs(() => asTypeScriptMeans(resolved, parentURL));
    } catch (error) {
      const source = withRealFs(() => sourceOfMissing(error));
      return next(source, context);
    }
  },

  load(url, context, next) {
    const format = withRealFs(() => formatIfMarked(url));
    const theirs = format && next(url, { ...context, format });
    return withRealFs(() => replacement(url, theirs) ?? loadCompiled(url)) ?? withPackageBuilt(url, next(url, context));
  },
};

/**
 * A hook marks a module that it means to replace with a query, as `mock.module` does on Node 22. It may come after
 * ours, so a file of ours that has one is first asked of the next hook, in this format.
 */
export function formatIfMarked(url: string): Format | undefined {
  const file = url.includes('?') && !url.includes(AS_REQUIRED) ? pathOf(url) : undefined;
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
  const found = resolveImport(url ? fileURLToPath(url) : specifier, importer);
  if (!found) return specifier;
  const query = url ? url.search + url.hash : '';
  return pathToFileURL(found).href + (meansRequire(importer, found) ? '' : query);
}

/** Between two CommonJS files, tsc turns `import()` into `require`, so that `default` is the default export. */
function meansRequire(importer: string, file: string): boolean {
  const isCompiledCommonJs = (path: string): boolean => isTypeScript(path) && formatOf(path) === 'commonjs';
  return isCompiledCommonJs(importer) && isCompiledCommonJs(file) && !projectOf(dirname(importer)).importsAsNode;
}

/** What to ask Node for when it has not found a module. Throws `error` on when there is nothing. */
export function sourceOfMissing(error: unknown): string {
  const source = sourceOf(pathOf((error as { url?: string }).url));
  if (!source) throw error;
  return pathToFileURL(source).href;
}

/**
 * TypeScript lets JSON be imported without `with { type: 'json' }`, and its `import()` may mean `require`. That is
 * marked only now, since tsx would take a query in the specifier for a second instance of the module.
 */
export function asTypeScriptMeans(resolved: ResolveFnOutput, parentURL: string | undefined): ResolveFnOutput {
  const importer = pathOf(parentURL);
  if (!importer || !isTypeScript(importer)) return resolved;
  if (resolved.url.endsWith('.json')) return { ...resolved, importAttributes: { type: 'json' } };
  const file = formatOf(importer) === 'commonjs' && !resolved.url.includes('?') ? pathOf(resolved.url) : undefined;
  const isRequired = file && isProjectFile(file) && meansRequire(importer, file);
  return isRequired ? { ...resolved, url: resolved.url + AS_REQUIRED, format: 'module' } : resolved;
}

/** The compiled file, or `undefined` when it is not ours to compile. */
export function loadCompiled(url: string): LoadFnOutput | undefined {
  const file = pathOf(url);
  if (!file || !needsCompiling(file)) return undefined;
  if (url.includes(AS_REQUIRED)) return { format: 'module', source: resolvingToExports(file), shortCircuit: true };
  const format = formatOf(file);
  const source = format === 'module' ? compileFile(file, format) : handOverToRequire(file);
  // Node's own step gives a `responseURL` too. Without one, tsx compiles the stand-in as an ES module.
  return { format, source, responseURL: url, shortCircuit: true } as LoadFnOutput;
}

/** A module that exports `then` chooses what its `import()` resolves to. */
function resolvingToExports(file: string): string {
  const path = JSON.stringify(file);
  return `import { createRequire } from 'node:module';
    export function then(resolve) {
      const exports = createRequire(${path})(${path});
      resolve(exports?.__esModule ? exports : { ...exports, default: exports });
    }
    //# sourceURL=testjig:commonjs`;
}

/** A stand-in that has the real loader run the file, and itself only shows Node the names of the exports. */
function handOverToRequire(file: string): string {
  return [LOAD_BY_REQUIRE, ...exportHints(file, new Set([file])), '//# sourceURL=testjig:commonjs'].join('\n');
}

/** Code that never runs, from which Node's lexer reads what a file exports, through `export *` too. */
function exportHints(file: string, seen: Set<string>): string[] {
  const { code } = compile(readFileSync(file, 'utf8'), file, 'commonjs');
  const starred = [...code.matchAll(/^_export_star\(require\("(.*)"\), exports\);$/gm)].flatMap(
    ([, specifier = '']) => {
      const found = resolveImport(specifier, file);
      if (!found || !needsCompiling(found)) return `0 && __export(require(${JSON.stringify(found ?? specifier)}));`;
      return seen.has(found) ? [] : exportHints(found, seen.add(found));
    },
  );
  return [`0 && async function () {\n${code.replace(/^#!.*/, '')}\n};`, ...starred];
}
