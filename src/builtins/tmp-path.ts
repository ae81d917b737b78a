// The layout is <tmpdir>/testjig-<user>/<project><run><pid>/<label>-<count>. The middle one is a process's home.
// Names are short, so that a socket fits in the folder.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import type { BuiltinContext } from '../model/builtin';
import { messageOf, UsageError } from '../model/errors';
import { withRealFs } from '../platform/real-fs';
import { currentDirectory, kill, platform, returnTo } from '../platform/real-process';
import { hexDigest } from './digest';

export function setUp(context: BuiltinContext): string {
  const { request } = context;
  const label = request.scope === 'function' ? request.test.name : request.scope;
  const folder = withRealFs(() => makeFolder(label, context));
  const cameFrom = currentDirectory();
  request.addFinalizer(() => {
    if ((currentDirectory() + sep).startsWith(folder + sep)) returnTo(cameFrom);
    if (request.outcome.status === 'failed') context.note(`tmpPath is kept at ${folder}`);
    else withRealFs(() => removeFolder(folder));
  });
  return folder;
}

const RUNS_KEPT = 3;
/** Each later run leaves such a file in a home that it finds, so runs are counted with no shared record. */
const OUTLIVED = '.outlived-';

/** A socket's path may have 103 bytes on macOS, and this many are left for its name, such as `/.s.PGSQL.5432`. */
const MAX_FOLDER_BYTES = 103 - 16;
const MAX_LABEL = 20;
const ID_LENGTH = 4;

/** This process's latest home for each run. */
const homes = new Map<string, string>();
let count = 0;

function makeFolder(label: string, context: BuiltinContext): string {
  try {
    const home = homeOf(context);
    for (;;) {
      const number = `-${count++}`;
      const room = Math.max(0, MAX_FOLDER_BYTES - Buffer.byteLength(join(home, number)));
      const folder = join(home, label.replaceAll(/\W+/g, '_').slice(0, Math.min(room, MAX_LABEL)) + number);
      // Threads share a home, so the name may be taken.
      if (fs.mkdirSync(folder, { mode: 0o700, recursive: true }) !== undefined) return folder;
    }
  } catch (error) {
    throw new UsageError(`tmpPath cannot make a directory: ${messageOf(error)}`, {
      remedy: 'Set TMPDIR (TEMP on Windows) to a directory that you can write to.',
    });
  }
}

function removeFolder(folder: string): void {
  removeTree(folder);
  try {
    fs.rmdirSync(dirname(folder));
  } catch {
    // The home holds others, which are in use or kept.
  }
}

function homeOf({ settings, runId }: BuiltinContext): string {
  const [project, id] = [shortId(settings.root), shortId(runId)];
  const known = homes.get(project + id);
  if (known && fs.existsSync(known)) return known;
  const root = privateRoot();
  if (!known) expireEarlierRuns(root, project, id);
  const home = join(root, project + id + process.pid.toString(36));
  homes.set(project + id, home);
  return home;
}

/** In one case of letters, for file systems that ignore it. */
function shortId(text: string): string {
  return BigInt(`0x${hexDigest(text)}`)
    .toString(36)
    .slice(-ID_LENGTH);
}

function privateRoot(): string {
  // Windows has no uid, and a temporary directory for each user.
  const uid = process.geteuid?.();
  const root = join(fs.realpathSync(tmpdir()), uid === undefined ? 'testjig' : `testjig-${uid}`);
  fs.mkdirSync(root, { recursive: true, mode: 0o700 });
  if (uid === undefined) return root;
  const found = fs.lstatSync(root);
  if (!found.isDirectory() || found.uid !== uid) throw new Error(`${root} is a link, or belongs to another user.`);
  if (found.mode & 0o077) fs.chmodSync(root, 0o700);
  return root;
}

function expireEarlierRuns(root: string, project: string, id: string): void {
  for (const name of fs.readdirSync(root)) {
    const home = join(root, name);
    if (!name.startsWith(project) || name.startsWith(project + id)) continue;
    try {
      if (isInUse(home, parseInt(name.slice(2 * ID_LENGTH), 36))) continue;
      fs.writeFileSync(join(home, OUTLIVED + id), '');
      if (fs.readdirSync(home).filter((entry) => entry.startsWith(OUTLIVED)).length >= RUNS_KEPT) removeTree(home);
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

/** Removes a directory, whatever the permissions of what it holds. Links are not followed. */
function removeTree(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true });
  } catch {
    unlock(path);
    fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  }
}

function unlock(path: string): void {
  const found = fs.lstatSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory()) {
    fs.chmodSync(path, 0o700);
    for (const name of fs.readdirSync(path)) unlock(join(path, name));
  } else if (found?.isFile() && platform === 'win32') {
    // Elsewhere a file's own mode does not matter, and it may be a hard link to one outside.
    fs.chmodSync(path, 0o600);
  }
}
