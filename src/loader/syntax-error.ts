import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { compileFunction } from 'node:vm';
import type { Output } from '@swc/core';
import { messageOf, UsageError } from '../model/errors';
import { formatLocation, shortPath } from '../model/location';
import type { Format } from '../platform/files';
import { Lines } from './editor';

const BAD_OPTIONS = /^Failed to deserialize[^]*?Caused by:\s*/;

/** Turns what swc throws into an error with the file, the line and an excerpt, and no frames of swc's or ours. */
export function reportingErrors<T>(file: string, runSwc: () => T): T {
  try {
    return runSwc();
  } catch (thrown) {
    throw syntaxError(thrown, file);
  }
}

function syntaxError(thrown: unknown, file: string): SyntaxError {
  const report = messageOf(thrown).replace(/\s*(Caused by:\s+Syntax Error|Stack backtrace:)[^]*/, '');
  const [, problem, line, excerpt] =
    /^\s*[x×] ([^]*?)\n\s*(?:,-|╭─)\[.*?(\d+):\d+\]\n([^]*?)\n\s*(?:`-|╰─)/.exec(report) ?? [];
  return withoutFrames(
    problem
      ? `${problem}\n  at ${formatLocation({ file, line: Number(line), column: 1 })}\n${excerpt}`
      : `Cannot compile ${shortPath(file)}: ${report.replace(BAD_OPTIONS, 'swc refuses an option of the .swcrc: ')}`,
  );
}

function withoutFrames(message: string): SyntaxError {
  const error = new SyntaxError(message);
  error.stack = `SyntaxError: ${error.message}`;
  return error;
}

export function refuseParameterDecorator(file: string, text: string, offset: number): never {
  const { line, column } = new Lines(text).positionOf(offset);
  throw new UsageError('A decorator on a parameter needs legacy decorators, and this file has standard ones.', {
    at: { file, line: line + 1, column: column + 1 },
    remedy: 'Set "experimentalDecorators": true in the tsconfig that includes the file.',
  });
}

const MODULE_SYNTAX =
  /(?:^|(?<=\*\/ ))(?:(?:import (?!\()|export [{*])[^;]*;|export (?:default )?)|\bimport(?=\.meta)/gm;

/**
 * V8 can only be asked about a function's body, which an ES module is once its imports and exports are gone. Removing
 * them by a pattern is quick, and a false alarm only costs the time of `checkSyntax`.
 */
export function mayHaveSyntaxError(code: string, format: Format): boolean {
  if (format === 'commonjs') return parseFailure(code) !== undefined;
  const body = code.replace(MODULE_SYNTAX, (found) => (found === 'import' ? '_' : ''));
  return parseFailure(inAsyncFunction(`'use strict';${body}`)) !== undefined;
}

/**
 * swc lets some errors through, and Node would report them at a line of the compiled code, or with none. `output` is
 * the file as CommonJS, whatever its `format`.
 */
export function checkSyntax({ code, map = '{}' }: Output, file: string, format: Format): void {
  const failure = parseFailure(inAsyncFunction(code));
  const awaitFailure = format === 'commonjs' && !failure ? parseFailure(code) : undefined;
  const [, line = '1', before = ''] = /:(\d+)\n.*\n([ \t]*)\^?/.exec((failure ?? awaitFailure)?.stack ?? '') ?? [];
  const entry = new SourceMap(JSON.parse(map) as SourceMapPayload).findEntry(Number(line) - 1, before.length);
  const { originalLine = 0, originalColumn = 0 } = entry as Partial<SourceMapping>;
  const at = { file, line: originalLine + 1, column: originalColumn + 1 };
  if (failure) throw withoutFrames(`${failure.message}\n  at ${formatLocation(at)}`);
  if (!awaitFailure) return;
  throw new UsageError('A top-level await needs an ES module, and this file is loaded as CommonJS.', {
    at,
    remedy: 'Name it .mts, or set "type": "module" in package.json, and load it with import.',
  });
}

const inAsyncFunction = (code: string): string => `async () => {${code.replace(/#!.*/y, '')}\n}`;

function parseFailure(body: string): Error | undefined {
  try {
    compileFunction(body);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
