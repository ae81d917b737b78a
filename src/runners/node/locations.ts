import { runInThisContext } from 'node:vm';
import { shortPath, type Location } from '../../model/location';
import { nodeFlags, rerunsFailures } from '../../platform/node-flags';
import type { AnyFunction } from '../../model/values';
import { groupsOf } from '../../model/lists';

interface Located {
  readonly name?: string;
  /** Set on a group, which its entries follow in the list of places. */
  readonly entries?: readonly Located[];
  locate(): Location;
}

export type CallAt = (place: Located, register: AnyFunction, ...args: unknown[]) => unknown;

type Trampoline = (register: unknown, args: unknown[]) => unknown;

const BEFORE_THE_CALL = '(f,a)=>';

/**
 * node:test reports a test at the place that called `it`. So each call goes through a tiny function that is compiled
 * under the name of the user's file, on the line of their method. One script holds all those of a file.
 */
export function callFromPlacesOf(places: readonly Located[]): CallAt {
  // With this flag Node would map our lines once more, as if they were compiled code.
  const mapsAgain = /--enable-source-maps/.test(nodeFlags());
  const locations = new Map(places.map((place) => [place, place.locate()]));
  if (rerunsFailures) spreadOut(locations);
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

/**
 * `--test-rerun-failures` knows a test by its place, and takes the result of one case of a method for that of another.
 * So each gets a column of its own, by its name and its suite's, which does not move when cases are added, filtered or
 * shuffled. A group that passed is not entered again, so its column goes by all that it holds.
 */
function spreadOut(locations: Map<Located, Location>): void {
  const taken = new Set<string>();
  let suite = '';
  for (const [place, { file, line, column }] of locations) {
    const { name = '', entries } = place;
    if (entries) suite = name;
    const names = entries?.map((entry) => entry.name).toSorted() ?? [name];
    let spread = column + hashOf([suite, ...names].join('\n'));
    while (taken.size === taken.add(`${line}:${spread}:${file}`).size) spread++;
    locations.set(place, { file, line, column: spread });
  }
}

function hashOf(text: string): number {
  return [...text].reduce((hash, character) => (hash * 31 + character.charCodeAt(0)) % 65_521, 0);
}
