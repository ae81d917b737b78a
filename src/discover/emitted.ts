import { statOf, textOf } from '../platform/files';

const COMPILER_MARKS = /^\/\/# sourceMappingURL=|^var __(decorate|esDecorate) =|\(exports, "__esModule"|^export \{\};/m;

/**
 * The TypeScript file beside `file` that tsc made it from, if any. A file of the same name may have been written by
 * hand, and its tests must not be lost. So it must bear a compiler's marks, or have only strings that the source has.
 */
export function emittedFrom(file: string): string | undefined {
  if (!/\.[cm]?js$/.test(file)) return undefined;
  const source = [file.replace(/js$/, 'ts'), file.replace(/js$/, 'tsx')].find(statOf);
  if (!source) return undefined;
  const [output, input] = [textOf(file) ?? '', textOf(source) ?? ''];
  const strings = output.replace(/^"use strict";/, '').match(/(['"`]).*?\1/g);
  return COMPILER_MARKS.test(output) || strings?.every((text) => input.includes(text)) ? source : undefined;
}
