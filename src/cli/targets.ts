import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { configsOfProcess } from '../config/settings';
import { UsageError } from '../model/errors';
import { shortPath } from '../model/location';
import { realPathOf } from '../platform/files';
import { startedIn } from '../platform/real-process';
import { findTestFiles, showsTests } from '../discover/test-files';
import type { JobFile } from '../worker/job/job';

/** `path::Suite::test[id]` as its path and the name, or `path:21` as its path and the line. A column is ignored. */
export function splitTarget(target: string): [path: string, part?: string | number] {
  const at = target.indexOf('::');
  if (at >= 0) return [target.slice(0, at), target.slice(at + 2)];
  const [, path, line] = /^(.+?):(\d+)(?::\d+)?$/s.exec(target) ?? [];
  return path === undefined || existsSync(target) ? [target] : [path, Number(line)];
}

/** The test files that the targets lead to. A file that is also given whole has no `names`. */
export async function filesOf(targets: readonly string[]): Promise<JobFile[]> {
  const names = new Map<string, (string | number)[] | undefined>();
  for (const target of targets.length > 0 ? targets : ['.']) {
    const [path, name] = splitTarget(target);
    const found = await configsOfProcess().search((configOf) => findTestFiles([path], { root: startedIn, configOf }));
    if (name !== undefined && found[0] !== resolve(path)) {
      throw new UsageError(`"${target}" names a test, so "${path}" must be one file.`, {
        remedy: 'To choose by name in many files, use -k.',
      });
    }
    // Stack frames, which say what file a suite is in, have real paths.
    for (const file of found.map(realPathOf)) {
      const isWhole = name === undefined || name === '' || (names.has(file) && !names.get(file));
      names.set(file, isWhole ? undefined : [...(names.get(file) ?? []), name]);
    }
  }
  return [...names].map(([path, parts]) => {
    const lines = parts?.filter((part) => typeof part === 'number');
    return { path, names: parts?.filter((part) => typeof part === 'string'), ...(lines?.length && { lines }) };
  });
}

/**
 * Gives each file its turn in the dealing of shards. Those that show no tests come last, so that an empty file or a
 * helper moves no other. That goes by their text, because under `--isolate` no process loads them all.
 */
export function withTurns(files: readonly JobFile[]): JobFile[] {
  const paths = files.map(({ path }) => path).sort((a, b) => (shortPath(a) < shortPath(b) ? -1 : 1));
  const turns = new Map([...new Set([...paths.filter(showsTests), ...paths])].map((path, turn) => [path, turn]));
  return files.map((file) => ({ ...file, turn: turns.get(file.path) }));
}
