// Waits for the files of a run's projects to change. An event of the file system only says that it is worth looking:
// the content decides, so that lost, doubled or reordered events do no harm.
import { existsSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Disk, MISSING, type Stamped } from '../../discover/fingerprint';
import { expandGlobs, namedBy, splitGlob } from '../../discover/glob';
import type { Watched } from '../../discover/input-record';
import { findTestFiles } from '../../discover/test-files';
import { reachable } from '../../model/input-graph';
import { isBelow, nearest, statOf } from '../../platform/files';

export interface WatchedProject extends Watched {
  /** The config's `files`. */
  readonly files?: readonly string[];
}

/** How long it must be quiet after a save, and after more files than a save touches. */
const QUIET_MS = { save: 15, burst: 250 };
const FILES_OF_A_SAVE = 4;
/** Something that never stops writing must not hold the tests back for ever. */
const LONGEST_WAIT_MS = 10_000;
const POLL_MS = 1000;

/** One project, with the content that was last seen of it. */
class ProjectState {
  folders: readonly string[] = [];
  #hashes: Map<string, string>;
  #disk: Disk;
  readonly #globs: ((path: string) => boolean)[];
  /** The inputs, and the folders on the way to them. */
  readonly #known: Set<string>;

  constructor(
    readonly project: WatchedProject,
    private readonly stamps: Map<string, Stamped>,
  ) {
    const { hashes, globs, root } = project;
    this.#hashes = new Map(Object.entries(hashes));
    this.#disk = new Disk(project);
    this.#globs = globs.map((glob) => namedBy(glob, root));
    const starts = globs.map((glob) => splitGlob(glob, root).start);
    this.#known = reachable([root, ...this.#hashes.keys(), ...starts], (path) => [dirname(path)]);
    // No round has looked at it, so there is nothing to compare with.
    if (this.#hashes.size === 0) this.look();
  }

  mayMatter(path: string): boolean {
    if (this.#known.has(path) || this.#disk.files.has(path) || basename(path) === '.gitignore') return true;
    return this.#globs.some((names) => names(path)) || (statOf(path)?.isDirectory() ?? false);
  }

  /** The files that differ from the last look. */
  look(): string[] {
    const { root, globs } = this.project;
    const disk = (this.#disk = new Disk(this.project, Infinity, this.stamps));
    const found = [disk.files.list(), expandGlobs(globs, root)];
    const before = this.#hashes;
    const paths = new Set([
      ...Object.keys(this.project.hashes),
      ...before.keys(),
      ...found.flatMap(({ files }) => files),
    ]);
    const now = [...paths].map((path) => [path, disk.hashOf(path)] as const);
    this.#hashes = new Map(now.filter(([, hash]) => hash !== MISSING));
    const around = [...paths, ...globs.map((glob) => splitGlob(glob, root).start)].map(dirname);
    this.folders = [...found.flatMap(({ folders }) => folders), ...[...new Set(around)].map(nearestFolder)];
    return now.filter(([path, hash]) => hash !== (before.get(path) ?? MISSING)).map(([path]) => path);
  }

  /** Those that are test files, modules or named by `@inputs`. Any other may be the tests' own writing. */
  sourcesAmong(changed: readonly string[]): string[] {
    const { modules, root, files } = this.project;
    const loaded = new Set(modules);
    const isSource = (path: string): boolean => loaded.has(path) || this.#globs.some((names) => names(path));
    if (changed.every(isSource)) return [...changed];
    const testFiles = new Set(existsSync(root) ? findTestFiles([], { root, configOf: () => ({ root, files }) }) : []);
    return changed.filter((path) => isSource(path) || testFiles.has(path));
  }
}

function nearestFolder(path: string): string {
  return statOf(path)?.isDirectory() || dirname(path) === path ? path : nearestFolder(dirname(path));
}

export class FileWatch {
  #snapshots: ProjectState[] = [];
  readonly #stamps = new Map<string, Stamped>();
  /** One for each folder. Node's recursive watcher would also enter node_modules, and on Linux watches every file. */
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #touched = new Set<string>();
  #firstTouch = 0;
  #timer: NodeJS.Timeout | undefined;
  #poll: NodeJS.Timeout | undefined;
  #onChange: ((files: string[]) => void) | undefined;

  constructor(private readonly warn: (text: string) => void) {}

  get hasProjects(): boolean {
    return this.#snapshots.length > 0;
  }

  /**
   * After a round: calls `onChange` once, at the next change. Without `projects`, those of the round before stay.
   * Gives instead the changes during the round that call for another.
   */
  resume(projects: readonly WatchedProject[] | undefined, onChange: (files: string[]) => void): string[] {
    if (projects) {
      for (const path of this.#stamps.keys())
        if (!projects.some(({ hashes }) => path in hashes)) this.#stamps.delete(path);
      this.#snapshots = projects.map((project) => new ProjectState(project, this.#stamps));
    }
    const missed = this.#look((snapshot, changed) => snapshot.sourcesAmong(changed));
    this.#onChange = missed.length > 0 ? undefined : onChange;
    return missed;
  }

  /** For a round that no change has started. */
  pause(): void {
    this.#onChange = undefined;
    this.#touched.clear();
    clearTimeout(this.#timer);
  }

  close(): void {
    this.pause();
    clearInterval(this.#poll);
    for (const folder of this.#watchers.keys()) this.#unwatch(folder);
  }

  #look(keep = (_: ProjectState, changed: string[]): string[] => changed): string[] {
    const changed: string[] = [];
    // A file may have come into a new folder before that was watched.
    do changed.push(...new Set(this.#snapshots.flatMap((snapshot) => keep(snapshot, snapshot.look()))));
    while (this.#watchFolders());
    return [...new Set(changed)];
  }

  /** Says whether there is a new one. */
  #watchFolders(): boolean {
    const folders = new Set(this.#snapshots.flatMap((snapshot) => snapshot.folders));
    for (const folder of this.#watchers.keys()) if (!folders.has(folder)) this.#unwatch(folder);
    const { size } = this.#watchers;
    for (const folder of folders) if (!this.#watchers.has(folder)) this.#watch(folder);
    return this.#watchers.size > size;
  }

  #watch(folder: string): void {
    try {
      const watcher = watch(folder, (type, name) => this.#onEvent(folder, type, name));
      this.#watchers.set(
        folder,
        watcher.on('error', () => this.#onEvent(folder, 'rename', basename(folder))),
      );
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (this.#poll || (code !== 'ENOSPC' && code !== 'EMFILE')) return;
      this.warn(`The system cannot watch any more folders (${code}), so the files are compared every second.`);
      this.#poll = setInterval(() => this.#settle(), POLL_MS);
    }
  }

  #unwatch(folder: string): void {
    this.#watchers.get(folder)?.close();
    this.#watchers.delete(folder);
  }

  #onEvent(folder: string, type: string, name: string | null): void {
    const isItself = !name || name === basename(folder);
    const path = isItself ? folder : join(folder, name);
    // A watcher stays with a folder that is moved or removed, and never sees the one that takes its place.
    if (type === 'rename' && this.#watchers.has(path))
      for (const other of this.#watchers.keys()) if (other === path || isBelow(other, path)) this.#unwatch(other);
    if (!this.#onChange || !(this.#touched.has(path) || this.#snapshots.some((its) => its.mayMatter(path)))) return;
    if (this.#touched.size === 0) this.#firstTouch = Date.now();
    this.#touched.add(path);
    const isBurst = this.#touched.size > FILES_OF_A_SAVE || (type === 'rename' && statOf(path)?.isDirectory());
    if (!this.#hasWaitedLong()) this.#settleIn(isBurst ? QUIET_MS.burst : QUIET_MS.save);
  }

  #hasWaitedLong(): boolean {
    return Date.now() - this.#firstTouch > LONGEST_WAIT_MS;
  }

  #settleIn(ms: number): void {
    clearTimeout(this.#timer);
    // After the timers, the events that have come meanwhile are read first.
    const timer = setTimeout(() => setImmediate(() => timer === this.#timer && this.#settle()), ms);
    this.#timer = timer;
  }

  #settle(): void {
    const onChange = this.#onChange;
    if (!onChange) return;
    if (!this.#hasWaitedLong() && this.#snapshots.some(({ project }) => isGitAtWork(project.root)))
      return this.#settleIn(QUIET_MS.burst);
    this.#touched.clear();
    const changed = this.#look();
    if (changed.length === 0) return;
    this.pause();
    onChange(changed);
  }
}

const nearestGit = nearest('.git');

/** A checkout holds this lock from before its first file until after its last. An old one was left by a crash. */
function isGitAtWork(root: string): boolean {
  const git = nearestGit(root);
  const lock = git && statOf(join(git, 'index.lock'));
  return !!lock && Date.now() - lock.mtimeMs < LONGEST_WAIT_MS;
}
