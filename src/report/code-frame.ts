import { readFileSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { printable } from '../model/ids';
import { shortPath, type Location } from '../model/location';
import type { Paint } from './terminal';

const LINES_BEFORE = 2;
const LINES_AFTER = 1;
const MAX_WIDTH = 140;

export interface Frame {
  /** The line of the stack, with a short path. */
  readonly text: string;
  readonly location?: Location;
}

export function frameAt(location: Location, caller?: string): Frame {
  const place = `${shortPath(location.file)}:${location.line}:${location.column}`;
  return { text: printable(caller ? `at ${caller} (${place})` : `at ${place}`), location };
}

export function parseFrame(text: string): Frame {
  const [, caller, path = '', line, column] =
    /^at (.*?) \((.*):(\d+):(\d+)\)$/.exec(text) ?? /^at (?:async )?()(.*):(\d+):(\d+)$/.exec(text) ?? [];
  const file = pathOf(path);
  if (!isAbsolute(file)) return { text: printable(text) };
  return frameAt({ file, line: Number(line), column: Number(column) }, caller);
}

function pathOf(pathOrUrl: string): string {
  try {
    return fileURLToPath(pathOrUrl);
  } catch {
    return pathOrUrl;
  }
}

/** The lines around a place, with a pointer under its column. Nothing when the source cannot be read. */
export function codeFrame({ file, line, column }: Location, paint: Paint): string[] {
  const source = sourceLines(file);
  if (source[line - 1] === undefined) return [];
  const first = Math.max(1, line - LINES_BEFORE);
  const last = Math.min(source.length, line + LINES_AFTER);
  const gutter = (label: string | number): string => `${String(label).padStart(String(last).length)} |`;
  const pointerAt = shown(source[line - 1]!.slice(0, column - 1)).length;
  const from = pointerAt < MAX_WIDTH - 20 ? 0 : pointerAt - 40;

  return source.slice(first - 1, last).flatMap((whole, index) => {
    const isPlace = first + index === line;
    const code = ` ${cut(shown(whole), isPlace ? from : 0)}`.trimEnd();
    if (!isPlace) return [paint('dim', `  ${gutter(first + index)}${code}`)];
    return [
      `${paint(['bold', 'red'], '>')} ${gutter(line)}${code}`,
      `  ${paint('dim', gutter(''))} ${' '.repeat(pointerAt - from)}${paint(['bold', 'red'], '^')}`,
    ];
  });
}

function sourceLines(file: string): string[] {
  try {
    // A stack is only text, and may name a pipe or a device.
    return statSync(file).isFile() ? readFileSync(file, 'utf8').trimEnd().split(/\r?\n/) : [];
  } catch {
    return [];
  }
}

function shown(code: string): string {
  return printable(code.replaceAll('\t', '  '));
}

function cut(code: string, from: number): string {
  const start = from > 0 ? `...${code.slice(from + 3)}` : code;
  return start.length > MAX_WIDTH ? `${start.slice(0, MAX_WIDTH)}...` : start;
}
