import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Location } from './location';

// With source maps on, a stack names our sources in place of the compiled files.
const OWN_FOLDERS = ['dist', 'src'].map((name) => join(dirname(dirname(__dirname)), name, sep));

/** The place in the user's code that called into the library, for an error message. */
export function caller(): Location | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 30;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  for (const [, place, line, column] of String(stack).matchAll(/^ +at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/gm)) {
    const file = place!.startsWith('file:') ? fileURLToPath(place!) : place!;
    if (isAbsolute(file) && !OWN_FOLDERS.some((folder) => file.startsWith(folder))) {
      return { file, line: Number(line), column: Number(column) };
    }
  }
  return undefined;
}
