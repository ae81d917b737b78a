import { dirname, join, sep } from 'node:path';
import { asPath } from '../platform/files';
import { errorWithFrames } from '../platform/stack-frames';
import { tryTo } from './errors';
import { formatLocation, type Location } from './location';

const packageRoot = dirname(dirname(__dirname));
// Frames name src/ when source maps are on, and dist/ when they are not.
const LIBRARY_FOLDERS = ['dist', 'src'].map((folder) => join(packageRoot, folder) + sep);
const FRAME = /^ {4}at /;
const NOT_IN_A_FILE = /(?:\(|at |async )node:|\((?:<anonymous>|native|index \d+)\)$/;
const IN_A_HELPER_OF_SWC = /^ {4}at (?:new )?(?:_ts_\w+|_SuppressedError) \(/;

export function isLibraryFile(text: string): boolean {
  return LIBRARY_FOLDERS.some((folder) => text.includes(folder));
}

function isUsers(frame: string): boolean {
  return !NOT_IN_A_FILE.test(frame) && !IN_A_HELPER_OF_SWC.test(frame) && !isLibraryFile(frame);
}

/** A message may be huge, and may hold lines that look like frames, so the frames are taken from the end. */
function splitStack(stack: string): { head: string[]; frames: string[] } {
  const frames: string[] = [];
  for (let rest = stack.trimEnd(); ;) {
    const start = rest.lastIndexOf('\n') + 1;
    if (!FRAME.test(rest.slice(start))) return { head: [rest], frames };
    frames.unshift(rest.slice(start));
    if (start === 0) return { head: [], frames };
    rest = rest.slice(0, start - 1);
  }
}

/** The frames of a stack that are not Node's, the compiler's or the library's, each as its whole line. */
export function userFrames(stack: string): string[] {
  return splitStack(stack).frames.filter(isUsers);
}

/** The stack with only the user's frames left. */
export function userStack(stack: string): string {
  const { head, frames } = splitStack(stack);
  return [...head, ...frames.filter(isUsers)].join('\n');
}

/** The first of the user's lines in an error's stack. */
export function placeOfError({ stack }: Error): Location | undefined {
  // The user's `Error.prepareStackTrace` may give anything.
  if (typeof stack !== 'string') return undefined;
  const frame = stack.split('\n').find((line) => FRAME.test(line) && isUsers(line));
  const [, place, line, column] = /at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame ?? '') ?? [];
  if (place === undefined) return undefined;
  return { file: asPath(place), line: Number(line), column: Number(column) };
}

/** ` (test/orders.test.ts:12)`, to end a note about what was thrown. Empty when that has no line of the user's. */
export function placeInNote(thrown: unknown): string {
  const place = tryTo(() => placeOfError(thrown as Error));
  return place ? ` (${formatLocation(place)})` : '';
}

/** The place in the user's code that called into the library, for an error message. */
export function caller(): Location | undefined {
  return placeOfError(errorWithFrames(30));
}
