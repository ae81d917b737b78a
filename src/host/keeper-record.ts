// How a run finds the keeper of its project. The record holds the secret, so only its user may read it.
import { lstatSync, readFileSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Access } from '../ipc/run-environment';
import { withRealFs } from '../platform/real-fs';
import { platform } from '../platform/real-process';

export function keeperRecordIn(root: string): string {
  return join(root, '.testjig/keeper/address.json');
}

/** The keeper of a folder, or of the nearest one above. It may have died: only its answer shows that it has not. */
export function findKeeper(folder: string): Access | undefined {
  const access = readKeeperRecord(keeperRecordIn(folder));
  return access ?? (dirname(folder) === folder ? undefined : findKeeper(dirname(folder)));
}

export function readKeeperRecord(file: string): Access | undefined {
  return withRealFs(() => {
    try {
      if (!isPrivate(lstatSync(file, { throwIfNoEntry: false }))) return undefined;
      const { address, secret } = JSON.parse(readFileSync(file, 'utf8')) as Access;
      // Once a keeper is gone, anybody may make a folder and a socket of the same name.
      const isOurs = platform === 'win32' || isPrivate(lstatSync(dirname(address)));
      return isOurs && typeof secret === 'string' ? { address, secret } : undefined;
    } catch {
      return undefined;
    }
  });
}

function isPrivate(stats: Stats | undefined): boolean {
  return (
    stats !== undefined && (platform === 'win32' || (stats.uid === process.geteuid!() && (stats.mode & 0o077) === 0))
  );
}
