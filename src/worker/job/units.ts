import type { Case } from '../../model/case';
import { shortPath } from '../../model/location';
import { width, type Scope } from '../../model/scope';
import { entryOf } from '../../model/values';
import { groupsOf } from '../../model/lists';
import type { Shard } from './job';

/** Tests that run together. A file is split only by its wide params, and what depends on each other is joined. */
export interface Unit {
  readonly key: string;
  readonly costly: string;
  /** The file that its key comes from. */
  readonly file: string;
  readonly cases: readonly Case[];
  /** The files whose plain node:test tests belong to it. */
  readonly plain: readonly string[];
}

/** The units in the order in which their first cases come. Their keys do not depend on that order. */
export function unitsOf(cases: readonly Case[], plainFiles: readonly string[], root: string): Unit[] {
  const keyOfFile = (file: string, params = ''): string => `${shortPath(file, root)}\n${params}`;
  const parts = [
    ...cases.map((one) => ({ key: keyOfFile(one.file, paramsFrom('module', one)), file: one.file, one })),
    ...plainFiles.map((file) => ({ key: keyOfFile(file), file, one: undefined })),
  ];
  const leaderOf = joinDependent(new Map(parts.flatMap(({ one, key }) => (one ? [[one, key]] : []))));
  return groupsOf(parts, ({ key }) => leaderOf(key)).map((members) => {
    const key = leaderOf(members[0]!.key);
    const { file, one } = members.find((member) => member.key === key)!;
    return {
      key,
      file,
      costly: one ? paramsFrom('worker', one) : '',
      cases: members.flatMap((member) => member.one ?? []),
      plain: members.flatMap((member) => (member.one ? [] : member.file)),
    };
  });
}

/** The params that a case gives to its fixtures of this scope or a wider one. */
function paramsFrom(scope: Scope, one: Case): string {
  if (one.bindings.length === 0) return '';
  const wide = one.graph?.nodes.filter(({ definition }) => width(definition.scope) >= width(scope)) ?? [];
  const params = wide.flatMap(({ definition }) => one.paramOf(definition) ?? []);
  return params
    .map(({ name, id }) => `${name}[${id}]`)
    .sort()
    .join();
}

/** Gives for each key the least of the keys that it is joined to. */
function joinDependent(keys: ReadonlyMap<Case, string>): (key: string) => string {
  const leaders = new Map<string, string>();
  const leaderOf = (start: string): string => {
    let leader = start;
    while (leaders.has(leader)) leader = leaders.get(leader)!;
    if (leader !== start) leaders.set(start, leader);
    return leader;
  };
  const join = (a: string, b = a): void => {
    const [least, other] = [leaderOf(a), leaderOf(b)].sort();
    if (least !== other) leaders.set(other!, least!);
  };
  // Many cases share one list of prerequisites, so only the first of them walks it.
  const firstWith = new Map<object, string>();
  for (const [one, key] of keys) {
    if (one.scenario)
      join(
        key,
        entryOf(firstWith, one.scenario, () => key),
      );
    for (const prerequisite of one.prerequisites) {
      if (!firstWith.has(prerequisite)) for (const other of prerequisite.cases) join(key, keys.get(other));
      join(
        key,
        entryOf(firstWith, prerequisite, () => key),
      );
    }
  }
  return leaderOf;
}

/**
 * Deals the files to the shards in turn, and each file's units onward from there. That needs nothing of the other
 * files but their number, so a process that loads only one comes to the same answer.
 */
export function unitsOfShard(
  units: readonly Unit[],
  { index, count }: Shard,
  turnOf: (file: string) => number,
): Unit[] {
  return groupsOf(units, ({ file }) => file).flatMap((ofFile) =>
    ofFile
      .toSorted((a, b) => (a.key < b.key ? -1 : 1))
      .filter(({ file }, nth) => (turnOf(file) + nth) % count === index - 1),
  );
}
