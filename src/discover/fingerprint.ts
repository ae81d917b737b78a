// The content of inputs at one moment, to compare with a later one.
import { createHash } from 'node:crypto';
import { readFileSync, type Stats } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { BELOW, type Inputs } from '../model/inputs';
import { isBelow, statOf } from '../platform/files';
import { withRealFs } from '../platform/real-fs';
import { expandGlobs } from './glob';
import { ProjectFiles } from './project-files';
import { importMapOf, rivalsOf } from './rivals';

export interface ProjectLayout {
  /** What `projectRootOf` gives. */
  readonly root: string;
  readonly unwatched?: readonly string[];
  /** What testjig writes. */
  readonly outputs?: readonly string[];
}

/** Plain data. */
export interface Fingerprint extends ProjectLayout {
  /** The hash of each path. One that ends in a separator stands for the names in that folder. */
  readonly hashes: Readonly<Record<string, string>>;
  readonly globs: readonly string[];
  /** The paths that the globs matched. */
  readonly matched: readonly string[];
}

/** A file's hash, and what its status was then. While that is the same, the file need not be read. */
export type Stamped = readonly [stamp: string, hash: string];

export const MISSING = 'missing';
/** Stands for content that nobody has seen. It equals no hash. */
export const UNKNOWN = 'unknown';

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];
/** A file that is edited twice within one tick of the file system's clock keeps its time. */
const CLOCK_TICK_MS = 50;

/** `since` is a moment before the first input was loaded, in ms since the epoch. What is newer counts as changed. */
export function fingerprintOf(inputs: Inputs, { since, ...project }: ProjectLayout & { since: number }): Fingerprint {
  return withRealFs(() => {
    const disk = new Disk(project, since);
    const globs = inputs.globs ?? [];
    const { files: matched, folders } = expandGlobs(globs, project.root);
    const paths = [...disk.pathsOf(inputs), ...lockfilesOf(project.root), ...matched];
    const hashes = Object.fromEntries(paths.map((path) => [path, disk.hashSince(path)]));
    for (const module of Object.keys(inputs.modules)) if (hashes[module] === MISSING) hashes[module] = UNKNOWN;
    // A file that was removed meanwhile shows only in the time of its folder.
    for (const folder of folders) if (folder !== project.root && disk.isNewer(folder)) hashes[folder] = UNKNOWN;
    return { root: project.root, unwatched: project.unwatched, hashes, globs, matched };
  });
}

/** The absolute paths of the files that have been edited, added or removed since. */
export function changesIn({ hashes, globs, matched, ...project }: Fingerprint): string[] {
  return withRealFs(() => {
    const disk = new Disk(project);
    const known = new Set(matched);
    const edited = Object.keys(hashes).filter((path) => disk.hashOf(path) !== hashes[path]);
    return [...new Set([...edited, ...expandGlobs(globs, project.root).files.filter((file) => !known.has(file))])];
  });
}

/** One look at a project's files. Each is hashed once. */
export class Disk {
  readonly files: ProjectFiles;
  readonly #seen = new Map<string, { hash: string; changedAt: number }>();

  /** `stamps` spares reading the files that have not been touched, and is kept up to date. */
  constructor(
    { root, unwatched, outputs }: ProjectLayout,
    private readonly since = Infinity,
    private readonly stamps = new Map<string, Stamped>(),
  ) {
    this.files = new ProjectFiles(root, unwatched, outputs);
  }

  /** The modules with their compiler's settings and what may replace them, and what was read of the project. */
  pathsOf({ modules, reads }: Inputs): string[] {
    const loaded = Object.keys(modules);
    const folders = [...new Set(loaded.map(dirname))];
    const settings = folders.flatMap((folder) => this.settingsOf(folder));
    const maps = folders.flatMap((folder) => importMapOf(folder, this.files.root) ?? []);
    // One that was there all along has not been chosen.
    const rivals = loaded.flatMap(rivalsOf).filter((path) => this.hashOf(path) === MISSING || this.isNewer(path));
    return [...new Set([...loaded, ...settings, ...maps, ...rivals, ...this.readsOf(reads)])];
  }

  /** Those that are the project's. A folder that was read in depth gives all that is in it. */
  readsOf(reads: readonly string[]): string[] {
    return reads.flatMap((path) => this.#ofProject(path));
  }

  hashOf(path: string): string {
    return this.#look(path).hash;
  }

  /** Its hash, if it has been that since the moment that was given. */
  hashSince(path: string): string {
    return this.#look(path).hash !== 'folder' && this.isNewer(path) ? UNKNOWN : this.hashOf(path);
  }

  isNewer(path: string): boolean {
    return this.#look(path).changedAt > this.since;
  }

  isBornSince(path: string): boolean {
    return (statOf(path)?.birthtimeMs ?? 0) > this.since;
  }

  #ofProject(read: string): string[] {
    const path = read.endsWith(BELOW) ? read.slice(0, -BELOW.length) : read.endsWith(sep) ? read.slice(0, -1) : read;
    if (!read.endsWith(BELOW)) return this.files.has(path, path !== read) ? [read] : [];
    const { root } = this.files;
    const start = isBelow(root, path) ? root : path;
    if (!this.files.has(start, true)) return [];
    const { files, folders } = this.files.list(start);
    return [start, ...files, ...folders.map((folder) => folder + sep)];
  }

  /** The loader tells which settings it has read. These are the places where nearer ones may appear. */
  settingsOf(folder: string): string[] {
    const own = [join(folder, 'tsconfig.json'), join(folder, '.swcrc')];
    return isBelow(folder, this.files.root) ? [...own, ...this.settingsOf(dirname(folder))] : own;
  }

  #look(path: string): { hash: string; changedAt: number } {
    let seen = this.#seen.get(path);
    if (seen) return seen;
    const stats = statOf(path);
    // The time of its status, which no tool can set back, and which a rename moves too.
    seen = { hash: stats ? this.#hash(path, stats) : MISSING, changedAt: stats?.ctimeMs ?? 0 };
    this.#seen.set(path, seen);
    return seen;
  }

  #hash(path: string, stats: Stats): string {
    if (path.endsWith(sep)) return digest(JSON.stringify(this.files.entriesOf(path.slice(0, -1))));
    // Reading a pipe would block.
    if (!stats.isFile()) return stats.isDirectory() ? 'folder' : 'special';
    const stamp = `${stats.ino}:${stats.size}:${stats.ctimeMs}`;
    const known = this.stamps.get(path);
    if (known?.[0] === stamp) return known[1];
    try {
      const isSettled = Date.now() - stats.ctimeMs > CLOCK_TICK_MS;
      const hash = digest(readFileSync(path));
      if (isSettled) this.stamps.set(path, [stamp, hash]);
      return hash;
    } catch {
      return stamp; // It may not be read, or is too large.
    }
  }
}

export function digest(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('base64url').slice(0, 22);
}

/** The nearest lockfile, and the places where a nearer one may appear. */
export function lockfilesOf(folder: string): string[] {
  const here = LOCKFILES.map((name) => join(folder, name));
  return here.some(statOf) || dirname(folder) === folder ? here : [...here, ...lockfilesOf(dirname(folder))];
}
