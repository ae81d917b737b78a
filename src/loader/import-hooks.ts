import { readFileSync } from 'node:fs';
import type { LoadFnOutput, ResolveFnOutput } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { formatOf } from '../model/files';
import { compile, compileFile, needsCompiling } from './compile';
import { isProjectFile, isTypeScript } from './files';
import { projectOf } from './project';
import { isPath, resolveImport, sourceOf } from './resolve';

// The steps of the hooks for `import`. Node takes them as synchronous hooks, or as asynchronous ones in a thread.

const AS_REQUIRED = '?testjig=require';

const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith('file:') ? fileURLToPath(url) : undefined;

/** What to ask Node for in the place of `specifier`. */
export function redirect(specifier: string, parentURL: string | undefined): string {
  const importer = pathOf(parentURL);
  if (!importer || !isProjectFile(importer)) return specifier;
  // A path is a URL here: it may be escaped, and have a query.
  const url = isPath(specifier) || specifier.startsWith('file:') ? new URL(specifier, parentURL) : undefined;
  const found = resolveImport(url ? fileURLToPath(url) : specifier, importer);
  if (!found) return specifier;
  const query = url ? url.search + url.hash : '';
  return pathToFileURL(found).href + (meansRequire(importer, found) ? AS_REQUIRED : query);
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

/** TypeScript lets JSON be imported without `with { type: 'json' }`. */
export function withJsonType(resolved: ResolveFnOutput, parentURL: string | undefined): ResolveFnOutput {
  const isImplied = resolved.url.endsWith('.json') && isTypeScript(pathOf(parentURL) ?? '');
  return isImplied ? { ...resolved, importAttributes: { type: 'json' } } : resolved;
}

/** The compiled file, or `undefined` when it is not ours to compile. */
export function loadCompiled(url: string): LoadFnOutput | undefined {
  const file = pathOf(url);
  if (!file || !needsCompiling(file)) return undefined;
  if (url.endsWith(AS_REQUIRED)) return { format: 'module', source: resolvingToExports(file), shortCircuit: true };
  const format = formatOf(file);
  return {
    format,
    source: format === 'module' ? compileFile(file, format) : handOverToRequire(file),
    shortCircuit: true,
  };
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

/**
 * CommonJS that a hook supplies is run with a lesser `require`, which has no cache and cannot load ES modules.
 * So this stand-in has the real loader run the file, and itself only shows Node the names of the exports.
 */
function handOverToRequire(file: string): string {
  return [
    `require('node:module')._extensions['.js'](module, __filename);`,
    ...exportHints(file, new Set([file])),
    '//# sourceURL=testjig:commonjs',
  ].join('\n');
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
