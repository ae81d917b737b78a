// Finds out a config's `files` for the parent of `node --test`. That must know them before the preload returns, and
// must not be kept alive by what a config imports. So a short-lived process loads the config.
import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { findConfigFile, maySet } from '../../config/find-config';
import type { FilePatterns } from '../../discover/test-files';
import { remembered } from '../../platform/files';
import { shortPath } from '../../model/location';
import { entryPath } from '../../platform/node-flags';

/** The patterns of the config that governs a folder. */
export function configOf(folder: string): FilePatterns | undefined {
  const config = findConfigFile(folder);
  return config ? { root: dirname(config), files: filesOf(config) } : undefined;
}

const filesOf = remembered((config): string[] | undefined => {
  if (!maySet(config, 'files')) return undefined;
  const { output, status } = spawnSync(process.execPath, [entryPath('config-files'), config], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const answer = output?.[3];
  if (status === 0 && answer) return (JSON.parse(answer) as { files?: string[] }).files;
  // The other configs' tests can still run, but this one's may be missed.
  console.error(`Cannot tell which test files ${shortPath(config)} lists:\n${output?.[2] ?? ''}`);
  process.exitCode = 1;
  return undefined;
});
