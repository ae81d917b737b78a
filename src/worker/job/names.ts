// The names by which the command line and `--lf` ask for tests.
import type { Location } from '../../model/location';

/** Where a plain test or suite is declared, and where those directly inside it are. */
export interface PlainPlace {
  readonly at: Location | undefined;
  inner(): (Location | undefined)[];
}

/** Chooses among plain tests, by the names and the places of the suites around one, and its own. */
export type KeepsPlain = (path: readonly string[], places: () => PlainPlace[]) => boolean;

/** Whether the test of this name, such as `Orders::places[tea]`, is asked for. */
export type NameTest = (name: string) => boolean;

/** A name asks for all that is inside it. The name of a subtest asks for the test around it. */
export function askedBy(names: readonly string[]): NameTest {
  const asked = new Set(names);
  const around = new Set(names.flatMap((name) => startsOf(name, /::/g)));
  return (name) => asked.has(name) || around.has(name) || startsOf(name, /^|::|\[/g).some((start) => asked.has(start));
}

function startsOf(name: string, cuts: RegExp): string[] {
  return [...name.matchAll(cuts)].map(({ index }) => name.slice(0, index));
}

/** A test's id without its path. */
export function nameOf({ suites, name }: { suites: readonly string[]; name: string }): string {
  return [...suites, name].join('::');
}
