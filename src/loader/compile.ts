import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { formatOf, textOf, type Format } from '../platform/files';
import { lazy } from '../platform/lazy';
import { underDebugger } from '../platform/node-flags';
import { cached, writeCacheFile } from './cache';
import { compilerSettingsOf } from './compiler-settings';
import { readText, sizeOf, type Looks } from './disk';
import { isProjectFile, isTypeScript, mayHaveDecorators } from './files';
import type { CompileJob } from './prepare';

export interface Compiled {
  readonly code: string;
  /** A source map as JSON. Its one source is the file's URL. */
  readonly map: string;
}

const compiler = lazy(() => require('./transform') as typeof import('./transform'));
const swcVersion = lazy(() => (require('@swc/core/package.json') as { version: string }).version);

/** Compiles the source of one file, given by its absolute path, as its tsconfig and the nearest .swcrc say. */
export function compile(source: string, file: string, format: Format, forJest = false): Compiled {
  const job = jobOf(file, format, forJest);
  const { value } = cached(`${format}${forJest ? ' for Jest' : ''} ${file}`, keyOf(job) + source, () => {
    const { code, map } = compiler().transform(source, job);
    return `${map}\n${code}`;
  });
  const mapEnd = value.indexOf('\n');
  return { code: value.slice(mapEnd + 1), map: value.slice(0, mapEnd) };
}

export const compiling: {
  forDebugger: boolean;
  /** Set while inputs are recorded, to learn what each file was compiled from. */
  onLooks?: (file: string, looks: Looks) => void;
} = {
  // The command takes `--inspect` too, but reads its flags only when the config and its fixtures have loaded.
  forDebugger: underDebugger() || process.argv.some((word) => /^--inspect(-brk)?(=|$)/.test(word)),
};

/**
 * The code that Node runs for a file. Its source map is a file in the cache, since Node goes over an inline one
 * several times as it loads the code. Debuggers pass over maps in node_modules, so they get an inline one.
 */
export function compileFile(file: string, format: Format): string {
  const job = { ...jobOf(file, format, false), hasLoader: true };
  const name = `${format} for ${compiling.forDebugger ? 'a debugger' : 'Node'} ${file}`;
  const { value, looks } = cached(name, keyOf(job), () => {
    const { code, map } = compiler().transform(readText(file) ?? readFileSync(file, 'utf8'), job);
    const mapFile = compiling.forDebugger ? undefined : writeCacheFile(`map of ${name}`, map);
    const stored = mapFile && sizeOf(mapFile) > 0 ? pathToFileURL(mapFile) : undefined;
    // Node reads a map from a path, but not from a `file:` URL.
    const url =
      stored?.host === '' ? stored.pathname : `data:application/json;base64,${Buffer.from(map).toString('base64')}`;
    // In two parts, or tools would take this line for the map of this very file.
    return `${code}\n//# source` + `MappingURL=${url}\n`;
  });
  compiling.onLooks?.(file, looks);
  return value;
}

/** For a process that has time now, and will be in a hurry. It reads nothing of the project. */
export function warmUpCompiler(): void {
  swcVersion();
  compiler().hasDecorators('@decorated class Example {}', 'example.js');
}

function jobOf(file: string, format: Format, forJest: boolean): CompileJob {
  const { variants, emit } = compilerSettingsOf(file);
  const matches = (pattern: string): boolean => new RegExp(pattern).test(file);
  const jsc = variants.find(({ test }) => !test || [test].flat().some(matches))?.jsc ?? {};
  return { file, format, jsc, emit, forJest };
}

const keyOf = ({ jsc, emit }: CompileJob): string => JSON.stringify([swcVersion(), jsc, emit]);

/** Whether Node needs us for this file: it is the project's own, and TypeScript or JavaScript that Node cannot run. */
export function needsCompiling(file: string): boolean {
  if (!isProjectFile(file)) return false;
  if (isTypeScript(file) || file.endsWith('.jsx')) return true;
  if (!/\.[cm]?js$/.test(file)) return false;
  const text = textOf(file) ?? '';
  if (/^(import|export)[\s{*](?!\s*\()/m.test(text) && isBuiltToCommonJs(file)) return true;
  if (!mayHaveDecorators(text)) return false;
  const check = (): string => String(compiler().hasDecorators(text, file));
  return cached(`decorators ${file}`, swcVersion() + text, check).value === 'true';
}

/** Under `allowJs`, tsc also turns the imports and exports of JavaScript into CommonJS. */
function isBuiltToCommonJs(file: string): boolean {
  if (formatOf(file) !== 'commonjs') return false;
  const { allowJs = false, emit } = compilerSettingsOf(file);
  return allowJs && !emit.hoistsImports;
}
