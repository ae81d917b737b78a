import { readFileSync } from 'node:fs';
import { textOf, type Format } from '../model/files';
import { lazy } from '../platform/lazy';
import { cached } from './cache';
import { compilerSettingsOf } from './compiler-settings';
import { isProjectFile, isTypeScript, mayHaveDecorators } from './files';

export interface Compiled {
  readonly code: string;
  /** A source map as JSON. Its one source is the file's URL. */
  readonly map: string;
}

const compiler = lazy(() => require('./transform') as typeof import('./transform'));
const swcVersion = lazy(() => (require('@swc/core/package.json') as { version: string }).version);

/** Compiles the source of one file, given by its absolute path, as its tsconfig and the nearest .swcrc say. */
export function compile(source: string, file: string, format: Format, forJest = false): Compiled {
  const { variants, emit } = compilerSettingsOf(file);
  const matches = (pattern: string): boolean => new RegExp(pattern).test(file);
  const jsc = variants.find(({ test = '' }) => [test].flat().some(matches))?.jsc ?? {};
  const input = JSON.stringify([swcVersion(), jsc, emit]) + source;
  const { value } = cached(`${format}${forJest ? ' for Jest' : ''} ${file}`, input, () => {
    const { code, map } = compiler().transform(source, { file, format, jsc, emit, forJest });
    return `${map}\n${code}`;
  });
  const mapEnd = value.indexOf('\n');
  return { code: value.slice(mapEnd + 1), map: value.slice(0, mapEnd) };
}

/** Whether Node needs us for this file: it is the project's own, and TypeScript or JavaScript with decorators. */
export function needsCompiling(file: string): boolean {
  if (!isProjectFile(file)) return false;
  if (isTypeScript(file) || file.endsWith('.jsx')) return true;
  if (!/\.[cm]?js$/.test(file)) return false;
  const text = textOf(file) ?? '';
  if (!mayHaveDecorators(text)) return false;
  const check = (): string => String(compiler().hasDecorators(text, file));
  return cached(`decorators ${file}`, swcVersion() + text, check).value === 'true';
}

/** The code that Node runs for a file, with its source map inline. */
export function compileFile(file: string, format: Format): string {
  const { code, map } = compile(readFileSync(file, 'utf8'), file, format);
  // In two parts, or tools would take this line for the map of this very file.
  return `${code}\n//# source` + `MappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}\n`;
}
