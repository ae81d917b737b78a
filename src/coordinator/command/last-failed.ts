import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { shortPath } from '../../model/location';
import type { Settings } from '../../model/settings';
import { entryOf } from '../../model/values';
import { nearestNodeModules, replaceFile } from '../../platform/files';
import { fromJson, toJson } from '../../platform/json';
import type { JobFile, JobMessage } from '../../worker/job/job';
import { askedBy, nameOf } from '../../worker/job/names';

/** For each file, the names of some of its tests. The empty name is the file itself. */
type Names = Map<string, Set<string>>;

const namesIn = (all: Names, path: string): Set<string> => entryOf(all, path, () => new Set());

/** How much a run has done. */
export interface Coverage {
  /** All that it was given. */
  readonly files: readonly JobFile[];
  /** Those that it went through to their end, but for their `names`. What else they had is gone. */
  readonly covered: readonly JobFile[];
  /** It has looked wherever a file that is gone may be now. */
  readonly hasSearchedAll: boolean;
  readonly isGreen: boolean;
}

/** What has failed and not passed since, for `--lf` and `--ff`. */
export class LastFailed {
  readonly #root: string;
  readonly #store: string;
  readonly #before: Names;
  readonly #now: Names = new Map();
  /** The earlier failures that this run has passed. */
  readonly #healed: Names = new Map();
  /** And those that it has skipped. */
  readonly #skipped: Names = new Map();
  /** For each file, the ids of the tests that this run has reported. */
  readonly #reported = new Map<string, string[]>();
  /** The test file that has imported each file of suites. Only that one can be asked to run them. */
  readonly #importers = new Map<string, string>();
  readonly #withRenamed = new Set<string>();
  /** The files that failed and are gone. Each may be any other now. */
  readonly #lost: readonly string[];
  /** Whether a failure belongs to no one file, as the teardown of a wide fixture does. */
  #failedAtLarge = false;
  /** Whether a test that was not heard of may still exist. */
  #isPartial = false;
  #hasBegunLoading = false;

  constructor(settings: Settings) {
    // Without a config, a run that starts in a subfolder belongs to the package around it.
    const modules = settings.configFile ? undefined : nearestNodeModules(settings.root);
    this.#root = modules ? dirname(modules) : settings.root;
    this.#store = join(this.#root, 'node_modules/.cache/testjig/last-failed.json');
    this.#before = this.#read();
    this.#lost = [...this.#before.keys()].filter((path) => !existsSync(path));
  }

  /** What failed among the tests that are asked for. */
  of({ path, names = [''] }: JobFile, use: 'only' | 'first'): string[] | undefined {
    if (use === 'only' && this.#lost.length > 0) return [''];
    const isAsked = askedBy(names);
    const failed = [...(this.#before.get(path) ?? [])].filter((name) => name === '' || isAsked(name));
    return failed.length > 0 ? failed : undefined;
  }

  /** Whether one of a file's own tests is among the failures. */
  hasFailedTest({ path }: JobFile): boolean {
    return [...(this.#before.get(path) ?? [])].some((name) => name !== '');
  }

  /** The ids of a file's reported tests, if something that failed in it before no longer has that name. */
  reportedIfOneIsRenamed({ path }: JobFile): string[] | undefined {
    const isDue = this.#withRenamed.has(path) && !this.#now.get(path)?.has('');
    return isDue ? (this.#reported.get(path) ?? []) : undefined;
  }

  note(message: JobMessage): void {
    if (message.type === 'loading') this.#hasBegunLoading = true;
    else if (message.type === 'loaded') {
      this.#isPartial ||= message.narrowed;
      for (const [path, importer] of message.importers) this.#importers.set(path, importer);
    } else if (message.type === 'renamed') {
      this.#withRenamed.add(message.file);
    } else if (message.type === 'failure') {
      if (message.file) for (const path of this.#withImporter(message.file)) namesIn(this.#now, path).add('');
      // What fails before any file, as the config's `setup` does, is tried again whichever tests run next.
      else this.#failedAtLarge ||= this.#hasBegunLoading;
      // The config's `setup` or a shared hook, for instance, which keeps every test from running.
      this.#isPartial ||= !message.file && !message.failure.fixture;
    } else if (message.type === 'test-end') {
      const name = nameOf(message);
      for (const path of this.#withImporter(message.file)) {
        entryOf(this.#reported, path, () => []).push(message.id);
        if (message.status === 'failed') namesIn(this.#now, path).add(name);
        else if (this.#before.get(path)?.has(name))
          namesIn(message.status === 'skipped' ? this.#skipped : this.#healed, path).add(name);
      }
    }
  }

  save({ files, covered, hasSearchedAll, isGreen }: Coverage): void {
    // Also those of which no test was heard: their process may have died first.
    if (this.#failedAtLarge) for (const { path } of files) namesIn(this.#now, path).add('');
    if (this.#before.size + this.#now.size === 0) return;
    // Another run, such as another shard, may have saved since this one began.
    const all = this.#read();
    const forget = (path: string, names: Iterable<string>): void => {
      for (const name of names) all.get(path)?.delete(name);
    };
    for (const [path, names] of [...this.#healed, ...this.#skipped]) forget(path, names);
    for (const { path, names = [''] } of this.#isPartial ? [] : covered)
      forget(path, [...(this.#before.get(path) ?? [])].filter(askedBy(names)));
    if (hasSearchedAll) for (const path of this.#lost) all.delete(path);
    // A test may have been skipped because its prerequisite failed, or because the run was stopped.
    for (const [path, names] of [...this.#now, ...(isGreen ? [] : this.#skipped)])
      for (const name of names) namesIn(all, path).add(name);
    this.#write(all);
  }

  #withImporter(path: string): string[] {
    const importer = this.#importers.get(path);
    return importer ? [path, importer] : [path];
  }

  #read(): Names {
    try {
      const stored = Object.entries(fromJson(readFileSync(this.#store, 'utf8')) as Record<string, string[]>);
      return new Map(stored.map(([path, names]) => [resolve(this.#root, path), new Set(names.map(String))]));
    } catch {
      // Without a record, or with a damaged one, nothing has failed.
      return new Map();
    }
  }

  #write(all: Names): void {
    const entries = [...all].flatMap(([path, names]) =>
      names.size > 0 ? [[shortPath(path, this.#root), [...names]]] : [],
    );
    try {
      mkdirSync(dirname(this.#store), { recursive: true });
      replaceFile(this.#store, toJson(Object.fromEntries(entries)));
    } catch {
      // In a folder that cannot be written, --lf runs everything.
    }
  }
}
