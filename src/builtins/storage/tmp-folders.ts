// The layout is <tmpdir>/testjig-<user>/<project>-<run>-<pid>-<random>/<label>-<count>. The middle one is a process's
// home. Names are short, since a socket's path may have only about 100 bytes.
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmdirSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { messageOf, UsageError } from '../../model/errors';
import { kill } from '../../platform/real-process';
import { digest } from './digest';
import { removeTree } from './remove-tree';

const RUNS_KEPT = 3;
/** Each later run leaves such a file in a home that it finds, so runs are counted with no shared record. */
const OUTLIVED = '.outlived-';

interface Run {
  readonly project: string;
  readonly runId: string;
}

/** This process's latest home for each run. */
const homes = new Map<string, string>();
let count = 0;

export function makeFolder(label: string, run: Run): string {
  try {
    const folder = join(homeOf(run), `${label.replaceAll(/\W+/g, '_').slice(0, 20)}-${count++}`);
    mkdirSync(folder, { mode: 0o700 });
    return folder;
  } catch (error) {
    throw new UsageError(`tmpPath cannot make a directory: ${messageOf(error)}`, {
      remedy: 'Set TMPDIR (TEMP on Windows) to a directory that you can write to.',
    });
  }
}

export function removeFolder(folder: string): void {
  removeTree(folder);
  try {
    rmdirSync(dirname(folder));
  } catch {
    // The home holds others, which are in use or kept.
  }
}

function homeOf(run: Run): string {
  const [project, id] = [run.project, run.runId].map((text) => digest(text).slice(0, 6)) as [string, string];
  const prefix = `${project}-${id}-${process.pid}-`;
  const known = homes.get(prefix);
  if (known && existsSync(known)) return known;
  const root = privateRoot();
  if (!known) expireEarlierRuns(root, project, id);
  const home = mkdtempSync(join(root, prefix));
  homes.set(prefix, home);
  return home;
}

function privateRoot(): string {
  // Windows has no uid, and a temporary directory for each user.
  const uid = process.geteuid?.();
  const root = join(realpathSync(tmpdir()), uid === undefined ? 'testjig' : `testjig-${uid}`);
  mkdirSync(root, { recursive: true, mode: 0o700 });
  if (uid === undefined) return root;
  const found = lstatSync(root);
  if (!found.isDirectory() || found.uid !== uid) throw new Error(`${root} is a link, or belongs to another user.`);
  if (found.mode & 0o077) chmodSync(root, 0o700);
  return root;
}

function expireEarlierRuns(root: string, project: string, id: string): void {
  for (const name of readdirSync(root)) {
    const [itsProject, itsRun, pid] = name.split('-');
    const home = join(root, name);
    if (itsProject !== project || itsRun === id) continue;
    try {
      if (isInUse(home, Number(pid))) continue;
      writeFileSync(join(home, OUTLIVED + id), '');
      if (readdirSync(home).filter((entry) => entry.startsWith(OUTLIVED)).length >= RUNS_KEPT) removeTree(home);
    } catch {
      // Another process of this run was quicker. Whatever is left, the next run tries again.
    }
  }
}

function isInUse(home: string, pid: number): boolean {
  // In a container, each run's process may get the same id.
  if (pid === process.pid) return [...homes.values()].includes(home);
  try {
    return kill(pid, 0);
  } catch {
    return false;
  }
}
