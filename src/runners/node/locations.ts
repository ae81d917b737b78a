import { runInThisContext } from 'node:vm';
import { shortPath, type Location } from '../../model/location';
import { nodeFlags } from '../../platform/node-flags';
import type { AnyFunction } from '../../model/values';
import { groupsOf } from '../../model/lists';

interface Located {
  locate(): Location;
}

export type CallAt = (place: Located, register: AnyFunction, ...args: unknown[]) => unknown;

type Trampoline = (register: unknown, args: unknown[]) => unknown;

/** For a reporter that has no use for node:test's locations. */
export const callHere: CallAt = (_, register, ...args) => Reflect.apply(register, undefined, args);

const BEFORE_THE_CALL = '(f,a)=>';

/**
 * node:test reports a test at the place that called `it`. So each call goes through a tiny function that is compiled
 * under the name of the user's file, on the line of their method. One script holds all those of a file.
 */
export function callFromPlacesOf(places: readonly Located[]): CallAt {
  // With this flag Node would map our lines once more, as if they were compiled code.
  const mapsAgain = /--enable-source-maps/.test(nodeFlags());
  const locations = new Map(places.map((place) => [place, place.locate()]));
  const trampolines = new Map<Location, Trampoline>();
  for (const inFile of groupsOf([...new Set(locations.values())], ({ file }) => file)) {
    let [source, line] = ['[', 1];
    for (const next of inFile.sort((a, b) => a.line - b.line)) {
      // The head of each function stands at the end of the line before, so that the call gets the right column.
      source += `${BEFORE_THE_CALL}${'\n'.repeat(next.line - line)}${' '.repeat(next.column - 1)}f(...a),`;
      line = next.line;
    }
    // Coverage tools would take the script for the file itself, but they pass over a relative name.
    const { file } = inFile[0]!;
    const filename = process.env.NODE_V8_COVERAGE || mapsAgain ? shortPath(file) : file;
    const compiled: Trampoline[] = runInThisContext(`${source}]`, { filename });
    inFile.forEach((location, index) => trampolines.set(location, compiled[index]!));
  }
  return (place, register, ...args) => trampolines.get(locations.get(place)!)!(register, args);
}
