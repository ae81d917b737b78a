import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { FixtureRequest } from 'testjig';

/** The path of a program with one of these names. Without one, the tests that need it are skipped, or in CI fail. */
export function findProgram(request: FixtureRequest, names: string[], usualFolders: string[]): string {
  const folders = [...(process.env.PATH?.split(delimiter) ?? []), ...usualFolders];
  const path = folders.flatMap((folder) => names.map((name) => resolve(folder, name))).find(existsSync);
  if (path) return path;
  const reason = `${names[0]} is neither on the PATH nor in its usual place`;
  if (process.env.REQUIRE_PROGRAMS) throw new Error(`${reason}, and REQUIRE_PROGRAMS is set.`);
  return request.skip(reason);
}
