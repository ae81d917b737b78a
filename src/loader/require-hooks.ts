import { formatOf, importFile } from '../model/files';
import { withRealFs } from '../platform/real-fs';
import { compileFile, needsCompiling } from './compile';
import { isOwnFile } from './files';
import { loadOwnModule, ownModuleAt, type LoadingModule } from './own-modules';
import { resolveImport, sourceOf } from './resolve';

interface CommonJsLoader {
  _resolveFilename(specifier: string, parent?: LoadingModule, isMain?: boolean, options?: { paths?: string[] }): string;
  _extensions: { '.js': (module: LoadingModule, file: string) => void };
}

/**
 * Teaches `require` our files. `module.registerHooks` could do part of this, but not on Node 20, and not for
 * `require.resolve`. `requiresModules` says whether an ES module that is required gets its own imports hooked.
 */
export function hookRequire(requiresModules: boolean): void {
  const loader = require('node:module') as CommonJsLoader;
  const { _resolveFilename: resolveFilename, _extensions: extensions } = loader;
  const loadJavaScript = extensions['.js'];
  // Reading the maps of testjig's own files would slow every process down, for frames that reports leave out.
  const skipsOwnMaps = !process.sourceMapsEnabled && !process.env.NODE_V8_COVERAGE;

  loader._resolveFilename = function (specifier, parent, isMain, options) {
    const importer = options?.paths ? undefined : parent?.filename;
    const own = importer && ownModuleAt(specifier, importer);
    if (own) return own;
    const found = importer ? withRealFs(() => resolveImport(specifier, importer)) : undefined;
    try {
      return resolveFilename.call(this, found ?? specifier, parent, isMain, options);
    } catch (error) {
      const source = withRealFs(() => sourceOf(/^Cannot find module '(.*)'$/.exec((error as Error).message)?.[1]));
      if (!source) throw error;
      return resolveFilename.call(this, source, parent, isMain, options);
    }
  };

  // Node hands every extension that it does not know to this one.
  extensions['.js'] = function (module, file) {
    if (skipsOwnMaps && isOwnFile(file) && file.endsWith('.js')) return loadOwnModule(module, file);
    if (!withRealFs(() => needsCompiling(file))) return loadJavaScript.call(this, module, file);
    const isModule = withRealFs(() => formatOf(file)) === 'module';
    if (isModule && module.id === '.') return void importFile(file);
    const format = isModule && requiresModules ? 'module' : 'commonjs';
    module._compile(
      withRealFs(() => compileFile(file, format)),
      file,
      format,
    );
  };
}
