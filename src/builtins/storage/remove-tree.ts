import { chmodSync, lstatSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { platform } from '../../platform/real-process';

/** Removes a directory, whatever the permissions of what it holds. Links are not followed. */
export function removeTree(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    unlock(path);
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  }
}

function unlock(path: string): void {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory()) {
    chmodSync(path, 0o700);
    for (const name of readdirSync(path)) unlock(join(path, name));
  } else if (found?.isFile() && platform === 'win32') {
    // Elsewhere a file's own mode does not matter, and it may be a hard link to one outside.
    chmodSync(path, 0o600);
  }
}
