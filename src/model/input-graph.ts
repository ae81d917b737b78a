// Who depends on what, as a test process reports it and as the record of `--changed` keeps it.
import { entryOf } from './values';

/** A module, a fixture or a file's tests. A list that is missing is empty. */
export interface InputNode {
  /** The keys of other nodes, whose inputs are this one's too. */
  readonly needs?: readonly string[];
  /** Files that count as imported, though nothing that they import does. */
  readonly files?: readonly string[];
  readonly reads?: readonly string[];
  readonly globs?: readonly string[];
  /** It has started a process or a thread, and states no `@inputs`. */
  readonly isBlind?: boolean;
}

/** A module's key is its path, and its own content is one of its inputs. */
export type InputGraph = Record<string, InputNode>;

/** The key of what all tests need, such as the config. */
export const SHARED = 'shared';

export const keyOfTests = (file: string): string => `tests ${file}`;

/** How one process has done with a test file that it loaded. Plain tests count as one case together. */
export interface FileProgress {
  readonly selected: number;
  /** Those that ran to their end here, or were skipped by a mark. */
  readonly done: number;
  /** Some of its tests were not selected. */
  readonly isPartial: boolean;
  /** Something that need not happen next time has left a test out: a skip at run time, or an `@only`. */
  readonly isInconclusive: boolean;
  /** The names of the fixtures that its tests needed. */
  readonly fixtures: readonly string[];
  /** A helper loads once, so its plain tests go to its first importer. These files got tests that this one imports too. */
  readonly testsIn: readonly string[];
}

export interface InputsReport {
  readonly graph: InputGraph;
  readonly progress: Record<string, FileProgress>;
}

/** `starts` and all that `next` leads to from them. */
export function reachable(starts: Iterable<string>, next: (key: string) => Iterable<string> | undefined): Set<string> {
  const all = new Set(starts);
  for (const key of all) for (const other of next(key) ?? []) all.add(other);
  return all;
}

/** `keys`, and every node that needs one of them, directly or not. */
export function withDependents(graph: InputGraph, keys: readonly string[]): Set<string> {
  const dependents = new Map<string, string[]>();
  for (const key of keys.length > 0 ? Object.keys(graph) : []) {
    for (const need of graph[key]!.needs ?? []) entryOf(dependents, need, () => []).push(key);
  }
  return reachable(keys, (key) => dependents.get(key));
}

export function unite(...nodes: readonly (InputNode | undefined)[]): InputNode {
  const all = (list: Exclude<keyof InputNode, 'isBlind'>): string[] | undefined => {
    let items: Set<string> | undefined;
    for (const node of nodes) for (const item of node?.[list] ?? []) (items ??= new Set()).add(item);
    return items && [...items];
  };
  const isBlind = nodes.some((node) => node?.isBlind) || undefined;
  return { needs: all('needs'), files: all('files'), reads: all('reads'), globs: all('globs'), isBlind };
}
