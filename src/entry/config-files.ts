// Finds out a config's `files` for the parent of `node --test`. That must know them before the preload returns, and
// must not be kept alive by what a config imports. So a short-lived process loads the config: this file, as a script.
import { spawnSync } from 'node:child_process';
import { writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { findConfigFile, maySet } from '../config/find-config';
import { configsOfProcess } from '../config/settings';
import type { FilePatterns } from '../discover/test-files';
import { installLoader } from '../loader/install';
import { shortPath } from '../model/location';
import { remembered } from '../platform/files';
import { entryPath } from '../platform/node-flags';

const ANSWER = 3;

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
  const answer = output?.[ANSWER];
  if (status === 0 && answer) return (JSON.parse(answer) as { files?: string[] }).files;
  // The other configs' tests can still run, but this one's may be missed.
  console.error(`Cannot tell which test files ${shortPath(config)} lists:\n${output?.[2] ?? ''}`);
  process.exitCode = 1;
  return undefined;
});

async function answerWithFiles(config: string): Promise<void> {
  installLoader();
  const { files } = await configsOfProcess().load(config);
  writeSync(ANSWER, JSON.stringify({ files }));
  process.exit(0);
}

if (require.main === module) void answerWithFiles(process.argv[2] ?? '');
