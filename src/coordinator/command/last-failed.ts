import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { shortPath } from '../../model/location';
import type { Settings } from '../../model/settings';
import { entryOf } from '../../model/values';
import { nearestNodeModules, replaceFile } from '../../platform/files';
import { fromJson, toJson } from '../../platform/json';
import type { JobFile, JobMessage } from '../../worker/job/job';
import { askedBy, nameOf } from '../../worker/job/names';

/** What has failed and not passed since, for `--lf` and `--ff`: for each file, the names of its tests. */
export class LastFailed {
  readonly #root: string;
  readonly #store: string;
  readonly #before = new Map<string, Set<string>>();
  readonly #now = new Map<string, Set<string>>();
  /** The file and the name of each earlier failure that this run has skipped. */
  readonly #skipped: [string, string][] = [];
  /** For each file, the ids of the tests that this run has reported, by their names. */
  readonly #reported = new Map<string, Map<string, string>>();
  readonly #withPlainTests = new Set<string>();
  /** Whether a failure belongs to no one file, as the teardown of a wide fixture does. */
  #failedAtLarge = false;
  /** Whether a test that was not heard of may still exist. */
  #isPartial = false;
  /** Whether a file that failed is gone. It may be any other now. */
  #hasLostFile = false;

  constructor(settings: Settings) {
    // Without a config, a run that starts in a subfolder belongs to the package around it.
    const modules = settings.configFile ? undefined : nearestNodeModules(settings.root);
    const root = (this.#root = modules ? dirname(modules) : settings.root);
    this.#store = join(root, 'node_modules/.cache/testjig/last-failed.json');
    try {
      const stored = fromJson(readFileSync(this.#store, 'utf8')) as Record<string, string[]>;
      for (const [path, names] of Object.entries(stored))
        this.#before.set(resolve(root, path), new Set(names.map(String)));
      this.#hasLostFile = ![...this.#before.keys()].every((path) => existsSync(path));
    } catch {
      // Without a record, or with a damaged one, nothing has failed.
    }
  }

  /** What failed among the tests that are asked for. */
  of({ path, names = [''] }: JobFile): string[] | undefined {
    if (this.#hasLostFile) return [''];
    const isAsked = askedBy(names);
    const failed = [...(this.#before.get(path) ?? [])].filter((name) => name === '' || isAsked(name));
    return failed.length > 0 ? failed : undefined;
  }

  /** Whether one of a file's own tests is among the failures. */
  hasFailedTest({ path }: JobFile): boolean {
    return [...(this.#before.get(path) ?? [])].some((name) => name !== '');
  }

  /** The ids of a file's reported tests, if something that failed in it before was not among them. */
  reportedIfOneIsMissing({ path, failed = [] }: JobFile): string[] | undefined {
    const reported = this.#reported.get(path) ?? new Map<string, string>();
    const isMissing = (name: string): boolean => name !== '' && ![...reported.keys()].some(askedBy([name]));
    const isWhole = failed.includes('') || this.#now.get(path)?.has('');
    return !this.#isPartial && !isWhole && this.#withPlainTests.has(path) && failed.some(isMissing)
      ? [...reported.values()]
      : undefined;
  }

  note(message: JobMessage): void {
    const add = (file: string, name: string) => entryOf(this.#now, file, () => new Set()).add(name);
    if (message.type === 'loaded') {
      this.#isPartial ||= message.narrowed;
      for (const path of message.plainFiles) this.#withPlainTests.add(path);
    } else if (message.type === 'failure') {
      if (message.file) add(message.file, '');
      else this.#failedAtLarge = true;
      // The config's `setup` or a shared hook, for instance, which keeps every test from running.
      this.#isPartial ||= !message.file && !message.failure.fixture;
    } else if (message.type === 'test-end') {
      entryOf(this.#reported, message.file, () => new Map()).set(nameOf(message), message.id);
      if (message.status === 'failed') return void add(message.file, nameOf(message));
      const hadFailed = this.#before.get(message.file)?.delete(nameOf(message));
      if (hadFailed && message.status === 'skipped') this.#skipped.push([message.file, nameOf(message)]);
    }
  }

  /** `covered` are the files that were given whole, but for their `names`, and not stopped. What else they had is gone. */
  save(covered: readonly JobFile[], isGreen: boolean): void {
    // It may have been skipped because its prerequisite failed, or because the run was stopped.
    if (!isGreen) for (const [path, name] of this.#skipped) entryOf(this.#now, path, () => new Set()).add(name);
    if (this.#failedAtLarge)
      for (const path of this.#reported.keys()) entryOf(this.#now, path, () => new Set()).add('');
    if (this.#before.size + this.#now.size === 0) return;
    for (const { path, names = [''] } of this.#isPartial ? [] : covered) {
      const [before, wasAsked] = [this.#before.get(path) ?? new Set<string>(), askedBy(names)];
      for (const name of before) if (wasAsked(name)) before.delete(name);
    }
    const entries = [...new Set([...this.#before.keys(), ...this.#now.keys()])].filter(existsSync).flatMap((path) => {
      const names = new Set([...(this.#before.get(path) ?? []), ...(this.#now.get(path) ?? [])]);
      return names.size > 0 ? [[shortPath(path, this.#root), [...names]]] : [];
    });
    try {
      mkdirSync(dirname(this.#store), { recursive: true });
      replaceFile(this.#store, toJson(Object.fromEntries(entries)));
    } catch {
      // In a folder that cannot be written, --lf runs everything.
    }
  }
}
