import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Edited } from './editor';

/** The `mappings` of swc's map, made to lead from the output after its edits to the source before its own. */
export function movedMappings(mappings: string, source: Edited, output: Edited | undefined): string {
  const lines: SourceMapSegment[][] = [];
  for (const [line, segments] of decode(mappings).entries()) {
    for (const segment of segments) {
      const at = { line, column: segment[0] };
      const moved = output?.toEdited(at) ?? at;
      segment[0] = moved.column;
      if (segment.length !== 1) {
        const original = source.toOriginal({ line: segment[2], column: segment[3] });
        [segment[2], segment[3]] = [original.line, original.column];
      }
      (lines[moved.line] ??= []).push(segment);
    }
  }
  return encode(Array.from(lines, (segments = []) => segments.sort((a, b) => a[0] - b[0])));
}
