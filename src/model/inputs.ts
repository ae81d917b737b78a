import { sep } from 'node:path';

/** What a test file or a fixture was seen to depend on. It is plain data, and its paths are absolute. */
export interface Inputs {
  /** Each module, with the one that imported it, if any. What the compiler read for a module counts as its import. */
  readonly modules: Record<string, string | undefined>;
  /** What was read through node:fs, missing paths too. A folder that was listed ends in a separator, or in `BELOW`. */
  readonly reads: string[];
  /** Those of the `reads` that its modules did as they loaded, and so do once in a process. */
  readonly readOnLoad: string[];
  /** What its modules' functions have read for others, and may have kept. */
  readonly readForOthers: string[];
  /** What `@inputs` names, or `undefined` when none is stated. */
  readonly globs: string[] | undefined;
  /** Whether a child process or a thread was started, whose own inputs nobody sees. */
  readonly startedProcess: boolean;
}

/** Ends the path of a folder that was read with all that is below it. */
export const BELOW = `${sep}**`;

const PACKAGES = `${sep}node_modules${sep}`;

/** The lockfile stands for what is installed, but not for a generated package such as `node_modules/.prisma`. */
export function isInputModule(file: string): boolean {
  const at = file.lastIndexOf(PACKAGES);
  return at < 0 || /^\.(?!cache|bin)/.test(file.slice(at + PACKAGES.length));
}
