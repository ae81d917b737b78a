import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { JscConfig } from '@swc/core';
import { textOf, type Format } from '../model/files';
import { readCache, writeCache } from './cache';
import { isProjectFile, isTypeScript } from './files';
import { OWN_VERSION, projectOf } from './project';

export interface Compiled {
  readonly code: string;
  /** A source map as JSON. Its one source is the file's URL. */
  readonly map: string;
}

/** Compiles the source of one file, given by its absolute path, as the nearest tsconfig.json and .swcrc say. */
export function compile(source: string, file: string, format: Format, forJest = false): Compiled {
  const own = optionsFor(file);
  // With this, swc lifts `jest.mock()` above the imports.
  const jsc = forJest
    ? { ...own, transform: { ...own.transform, hidden: { jest: true } } as JscConfig['transform'] }
    : own;
  const output = cached(`${format}${forJest ? ' for Jest' : ''} ${file}`, JSON.stringify(jsc) + source, () => {
    const { code, map } = compiler().transform(source, file, format, jsc);
    return `${map}\n${code}`;
  });
  const mapEnd = output.indexOf('\n');
  return { code: output.slice(mapEnd + 1), map: output.slice(0, mapEnd) };
}

/** Whether Node needs us for this file: it is the project's own, and TypeScript or JavaScript with decorators. */
export function needsCompiling(file: string): boolean {
  if (!isProjectFile(file)) return false;
  if (isTypeScript(file) || file.endsWith('.jsx')) return true;
  if (!/\.[cm]?js$/.test(file)) return false;
  const text = textOf(file) ?? '';
  return (
    mayHaveDecorators(text) &&
    cached(`decorators ${file}`, text, () => String(compiler().hasDecorators(text))) === 'true'
  );
}

/** The code that Node runs for a file, with its source map inline. */
export function compileFile(file: string, format: Format): string {
  const { code, map } = compile(readFileSync(file, 'utf8'), file, format);
  // In two parts, or tools would take this line for the map of this very file.
  return `${code}\n//# source` + `MappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}\n`;
}

/** Spares most JavaScript the parser: its only at signs start the tags of doc comments and the names of packages. */
function mayHaveDecorators(text: string): boolean {
  return /(?<![\w'"`]|\* *)@[\p{ID_Start}$_(]/u.test(text);
}

function optionsFor(file: string): JscConfig {
  const matches = (pattern: string): boolean => new RegExp(pattern).test(file);
  return projectOf(dirname(file)).variants.find(({ test = '' }) => [test].flat().some(matches))?.jsc ?? {};
}

let swcVersion: string | undefined;

function cached(name: string, input: string, make: () => string): string {
  swcVersion ??= (require('@swc/core/package.json') as { version: string }).version;
  const everything = [OWN_VERSION, swcVersion, name, input].join('\n');
  let output = readCache(name, everything)?.toString();
  if (output === undefined) writeCache(name, everything, (output = make()));
  return output;
}

const compiler = (): typeof import('./transform') => require('./transform') as typeof import('./transform');
