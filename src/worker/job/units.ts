import type { Case } from '../../model/case';
import { shortPath } from '../../model/location';
import { width, type Scope } from '../../model/scope';
import { DisjointSets, groupsOf } from '../../model/lists';
import type { Estimate, JobFile, Shard } from './job';

/** Tests that run together. A file is split only by its wide params, and what depends on each other is joined. */
export interface Unit {
  readonly key: string;
  readonly costly: string;
  /** The file that its key comes from. */
  readonly file: string;
  /** The params that tell it from the other units of that file. */
  readonly params: string;
  readonly cases: readonly Case[];
  /** The files whose plain node:test tests belong to it. */
  readonly plain: readonly string[];
}

/** The units in the order in which their first cases come. Their keys do not depend on that order. */
export function unitsOf(cases: readonly Case[], plainFiles: readonly string[], root: string): Unit[] {
  const keyOfFile = (file: string, params = ''): string => `${shortPath(file, root)}\n${params}`;
  const keyOf = (testCase: Case): string => keyOfFile(testCase.file, paramsFrom('module', testCase));
  const parts = [
    ...cases.map((testCase) => ({ key: keyOf(testCase), file: testCase.file, testCase })),
    ...plainFiles.map((file) => ({ key: keyOfFile(file), file, testCase: undefined })),
  ];
  const leaderOf = joinDependent(new Map(parts.flatMap(({ testCase, key }) => (testCase ? [[testCase, key]] : []))));
  return groupsOf(parts, ({ key }) => leaderOf(key)).map((members) => {
    const key = leaderOf(members[0]!.key);
    const { file, testCase } = members.find((member) => member.key === key)!;
    return {
      key,
      file,
      params: key.slice(keyOfFile(file).length),
      costly: testCase ? paramsFrom('worker', testCase) : '',
      cases: members.flatMap((member) => member.testCase ?? []),
      plain: members.flatMap((member) => (member.testCase ? [] : member.file)),
    };
  });
}

/** The params that a case gives to its fixtures of this scope or a wider one. */
function paramsFrom(scope: Scope, testCase: Case): string {
  if (testCase.bindings.length === 0) return '';
  const wide = testCase.graph?.nodes.filter(({ definition }) => width(definition.scope) >= width(scope)) ?? [];
  const params = wide.flatMap(({ definition }) => testCase.paramOf(definition) ?? []);
  return params
    .map(({ name, id }) => `${name}[${id}]`)
    .sort()
    .join();
}

/** Gives for each key the least of the keys that it is joined to. */
function joinDependent(keys: ReadonlyMap<Case, string>): (key: string) => string {
  const units = new DisjointSets<string>();
  const join = (a: string, b = a): void => units.join(...([a, b].map(units.rootOf).sort() as [string, string]));
  // Many cases share one list of prerequisites, so only the first of them walks it.
  const firstWith = new Map<object, string>();
  for (const [{ scenario, prerequisites }, key] of keys) {
    for (const shared of scenario ? [scenario, ...prerequisites] : prerequisites) {
      if (firstWith.has(shared)) join(key, firstWith.get(shared));
      else {
        firstWith.set(shared, key);
        if ('cases' in shared) for (const other of shared.cases) join(key, keys.get(other));
      }
    }
  }
  return units.rootOf;
}

/**
 * Deals the files to the shards in turn, and each file's units onward from there. That needs nothing of the other
 * files but their number, so a process that loads only one comes to the same answer. A unit with an estimate
 * goes where that says.
 */
export function unitsOfShard(
  units: readonly Unit[],
  { index, count }: Shard,
  fileOf: (path: string) => JobFile,
): Unit[] {
  const shardOf = (unit: Unit, nth: number): number =>
    estimateOf(unit, fileOf(unit.file))?.shard ?? (fileOf(unit.file).turn! + nth) % count;
  return groupsOf(units, ({ file }) => file).flatMap((ofFile) =>
    ofFile.toSorted((a, b) => (a.key < b.key ? -1 : 1)).filter((unit, nth) => shardOf(unit, nth) === index - 1),
  );
}

export function estimateOf(unit: Unit, { estimates }: JobFile): Estimate | undefined {
  return estimates?.find(({ params }) => params === unit.params);
}
