import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '../../model/errors';
import { shortPath } from '../../model/location';
import { entryOf } from '../../model/values';
import { realPathOf, replaceFile } from '../../platform/files';
import { formatSnapshots, parseSnapshots, testOfKey, type Snapshots } from '../../platform/node-test/snapshots';
import { withRealFs } from '../../platform/real-fs';
import { failureRecord } from '../../report/error-record';
import type { ReportRecord } from '../../report/records';
import { counted } from '../../report/text';
import type { SnapshotsMessage } from '../../worker/job/job';

interface Update {
  readonly taken: Snapshots;
  /** The tests that passed, and so have no snapshots but those that they took. */
  readonly passed: Set<string | undefined>;
}

/** `-u`: gathers the snapshots that all processes take, so that each file has one writer. */
export class SnapshotUpdates {
  readonly #updates = new Map<string, Update>();

  add({ path, entries, test, passed }: SnapshotsMessage): void {
    const update = entryOf(this.#updates, path, (): Update => ({ taken: new Map(), passed: new Set() }));
    for (const [key, value] of entries) update.taken.set(key, value);
    if (passed) update.passed.add(test);
  }

  save(report: (record: ReportRecord) => void): void {
    for (const [path, update] of this.#updates) {
      try {
        const changed = withRealFs(() => merge(path, update));
        if (changed > 0)
          report({ type: 'note', text: `Updated ${counted(changed, 'snapshot')} in ${shortPath(path)}` });
      } catch (cause) {
        const error = new UsageError(`The snapshots in ${shortPath(path)} cannot be updated: ${messageOf(cause)}`, {
          remedy: 'Repair the file, or delete it and run all of its tests with -u.',
        });
        report({ type: 'failure', failure: failureRecord({ phase: 'process', error }) });
      }
    }
    this.#updates.clear();
  }
}

/** Gives how many snapshots were added, changed or removed. With none, the file is not touched. */
function merge(path: string, { taken, passed }: Update): number {
  const before: Snapshots = existsSync(path) ? parseSnapshots(readFileSync(path, 'utf8')) : new Map();
  const after = new Map([...[...before].filter(([key]) => !passed.has(testOfKey(key))), ...taken]);
  const keys = new Set([...before.keys(), ...after.keys()]);
  const changed = [...keys].filter((key) => before.get(key) !== after.get(key)).length;
  if (changed === 0) return 0;
  if (after.size === 0) rmSync(path);
  else {
    mkdirSync(dirname(path), { recursive: true });
    replaceFile(realPathOf(path), formatSnapshots(after));
  }
  return changed;
}
