// node:test updates snapshots only under a flag that Node is started with, and then writes each file anew from what
// one process has seen. So its manager of snapshots is switched over here, and the writing is left to the command.
import { runInNewContext } from 'node:vm';
import { toJson } from '../json';
import type { Root } from './root';

export interface SnapshotFile {
  readonly snapshotFile: string;
  /** The number of each test's next snapshot. */
  readonly nameCounts: Map<string, number>;
  /** By escaped key, and escaped themselves. */
  readonly snapshots: Record<string, string>;
}

export interface SnapshotManager {
  updateSnapshots: boolean;
  resolveSnapshotFile(testFile: string): SnapshotFile;
  writeSnapshotFiles(): void;
  readonly cache: Map<string, SnapshotFile>;
}

/** Snapshots by their keys, both as they are spelt in the file. A key is a test's full name and a count. */
export type Snapshots = Map<string, string>;

export interface TakenSnapshots {
  /** The file that they belong in. */
  readonly path: string;
  readonly entries: readonly (readonly [key: string, value: string])[];
  /** The test that took them, as `testOfKey` gives it. */
  readonly test?: string;
}

export interface SnapshotTaker {
  /** What one test has taken. `names` are those of the suites around it, and its own. */
  takeOf(testFile: string, names: readonly string[]): TakenSnapshots;
  /** What was taken under no reported test's name: in a hook, or by a prerequisite. */
  takeRest(): TakenSnapshots[];
}

/** Makes snapshot assertions record in place of comparing. Node 20 has no snapshots. */
export function recordSnapshots(root: Root): SnapshotTaker | undefined {
  // The manager is made when a test first reads `t.assert`.
  void (root.getRunArgs() as { ctx: { assert: unknown } }).ctx.assert;
  const manager = (root.harness as { snapshotManager?: SnapshotManager }).snapshotManager;
  if (!manager) return undefined;
  manager.updateSnapshots = true;
  manager.writeSnapshotFiles = () => {};
  return {
    takeOf(testFile, names) {
      const { snapshotFile: path, snapshots } = manager.resolveSnapshotFile(testFile);
      const test = escapeKey(names.join(' > '));
      const entries = Object.entries(snapshots).filter(([key]) => testOfKey(key) === test);
      for (const [key] of entries) delete snapshots[key];
      return { path, entries, test };
    },
    takeRest: () =>
      [...manager.cache.values()].map((file) => ({ path: file.snapshotFile, entries: Object.entries(file.snapshots) })),
  };
}

export function testOfKey(key: string): string {
  return key.replace(/ \d+$/, '');
}

/** A snapshot file is a script, and node:test reads it by running it. */
export function parseSnapshots(source: string): Snapshots {
  const exports = Object.create(null) as Record<string, string>;
  runInNewContext(source, { exports });
  return new Map(
    Object.entries(exports).map(([key, value]) => [escapeKey(key), String(value).replaceAll(/\\|`|\$\{/g, '\\$&')]),
  );
}

export function formatSnapshots(snapshots: Snapshots): string {
  return [...snapshots.keys()]
    .sort()
    .map((key) => `exports[\`${key}\`] = \`${snapshots.get(key)}\`;\n`)
    .join('\n');
}

export function escapeKey(name: string): string {
  return toJson(name)
    .slice(1, -1)
    .replaceAll(/`|\$\{/g, '\\$&');
}
