// Loads testjig's own modules faster than Node would. With a process per file, that is much of what a file costs.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { runAsModule, type LoadingModule } from '../platform/commonjs-loader';
import { withRealFs } from '../platform/real-fs';
import { readCache, writeCache } from './cache';
import { isOwnFile } from './files';

/** The build puts this module among those that every process needs. */
const JOINED = __dirname;

const unsaved: (() => void)[] = [];

/** Our modules name each other by their exact paths, so Node need not search. */
export function ownModuleAt(specifier: string, importer: string): string | undefined {
  return isOwnFile(importer) && /^\.\.?\/.*\.js$/.test(specifier) ? join(dirname(importer), specifier) : undefined;
}

/** Runs one without its source map, and a joined one from the bytecode that an earlier process has saved. */
export function loadOwnModule(module: LoadingModule, file: string): void {
  const code = withRealFs(() => readFileSync(file, 'utf8'));
  const mapAt = code.lastIndexOf('\n//# ');
  const withoutMap = mapAt < 0 ? code : code.slice(0, mapAt);
  // This file holds `importFile`, and a `Script` has no `import()`.
  if (dirname(file) !== JOINED || file === __filename) return runAsModule(module, withoutMap, file, 'commonjs');

  const source = `(function (exports, require, module, __filename, __dirname) {${withoutMap}\n})`;
  // Bytecode fits only the Node that made it. V8 itself refuses what was made under other flags.
  const [name, input] = [`bytecode ${process.execPath} ${file}`, process.version + source];
  const cachedData = withRealFs(() => readCache(name, input));
  const script = new Script(source, { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected) unsaved.push(() => writeCache(name, input, script.createCachedData()));
  script.runInThisContext()(module.exports, createRequire(file), module, file, JOINED);
}

/**
 * Call it after the tests. V8 compiles a function at its first call, so only then is there much to save: Node's own
 * compile cache saves at load, and gains little.
 */
export function saveOwnBytecode(): void {
  for (const save of unsaved.splice(0)) withRealFs(save);
}
