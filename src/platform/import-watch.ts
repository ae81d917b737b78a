// Tells who imports whom, also when the module has loaded before. `require` passes over the resolving hooks for what a
// neighbour has required, so it is watched at the private `Module._load`. Without `module.registerHooks`, `import` is
// seen only in the thread of the hooks, and the imports of an ES module that is required are seen nowhere.
import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin, register, registerHooks } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { isInPackage } from './files';
import { hasSyncHooks } from './module-hooks';
import { withRealFs } from './real-fs';

/** Both are paths, but for an importer that is no file. */
export type OnImport = (importer: string, imported: string) => void;

type Parent = { readonly filename?: string | null } | null | undefined;

const loader = require('node:module') as {
  _load(specifier: string, parent: Parent, ...rest: unknown[]): unknown;
  _resolveFilename(specifier: string, parent: Parent, isMain?: boolean, options?: { paths?: string[] }): string;
};

/**
 * `threadHooks` is registered where `import` cannot be watched from here, and is given a port. Gives a function that
 * takes what has been posted to that port.
 */
export function watchImports(onImport: OnImport, threadHooks: URL): () => unknown[] {
  watchRequire(onImport);
  if (hasSyncHooks) {
    registerHooks({
      resolve(specifier, context, next) {
        const resolved = next(specifier, context);
        tellOfUrls(context.parentURL, resolved.url, onImport);
        return resolved;
      },
    });
    return () => [];
  }
  const { MessageChannel, receiveMessageOnPort } =
    require('node:worker_threads') as typeof import('node:worker_threads');
  const { port1: ours, port2: theirs } = new MessageChannel();
  register(threadHooks, { data: theirs, transferList: [theirs] });
  return () => {
    const posted: unknown[] = [];
    for (let next; (next = receiveMessageOnPort(ours));) posted.push(next.message);
    return posted;
  };
}

const paths = new Map<string, string>();

export function tellOfUrls(importer: string | undefined, imported: string, onImport: OnImport): void {
  if (imported.startsWith('file:')) onImport(importer?.startsWith('file:') ? pathOf(importer) : '', pathOf(imported));
}

function pathOf(url: string): string {
  let path = paths.get(url);
  if (path === undefined) paths.set(url, (path = fileURLToPath(url)));
  return path;
}

function watchRequire(onImport: OnImport): void {
  const { _load: load, _resolveFilename: resolve } = loader;
  const keyOf = (specifier: string, parent: Parent): string => `${dirname(parent?.filename ?? '')}\0${specifier}`;
  const found = new Map<string, string>();
  const scanned = new Set<string>();

  loader._resolveFilename = function (specifier, parent, isMain, options) {
    const file = resolve.call(this, specifier, parent, isMain, options);
    if (!options?.paths) found.set(keyOf(specifier, parent), file);
    return file;
  };

  function fileOf(specifier: string, parent: Parent): string | undefined {
    try {
      return found.get(keyOf(specifier, parent)) ?? loader._resolveFilename(specifier, parent);
    } catch {
      return undefined;
    }
  }

  loader._load = function (specifier, parent, ...rest) {
    // Without a parent it is an `import` of CommonJS, which the hooks have seen.
    if (!parent || isBuiltin(specifier)) return load.call(this, specifier, parent, ...rest);
    let exports: unknown;
    try {
      return (exports = load.call(this, specifier, parent, ...rest));
    } finally {
      const file = fileOf(specifier, parent);
      if (file) onImport(parent?.filename ?? '', file);
      if (file && !hasSyncHooks && types.isModuleNamespaceObject(exports)) scanImports(file, scanned, onImport);
    }
  };
}

/** Goes by the text, and so may find more than Node does. */
function scanImports(file: string, scanned: Set<string>, onImport: OnImport): void {
  if (scanned.has(file) || isInPackage(file)) return;
  scanned.add(file);
  const text = withRealFs(() => readFileSync(file, 'utf8'));
  for (const [, specifier] of text.matchAll(/\b(?:from|import)\s*['"]([^'"\n]+)['"]/g)) {
    try {
      const imported = createRequire(file).resolve(specifier!);
      if (isBuiltin(imported)) continue;
      onImport(file, imported);
      scanImports(imported, scanned, onImport);
    } catch {
      // It was in a comment or a string.
    }
  }
}
