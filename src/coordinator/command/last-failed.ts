import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { nearestNodeModules } from '../../model/files';
import { shortPath } from '../../model/location';
import type { Settings } from '../../model/settings';
import { entryOf } from '../../model/values';
import type { JobFile, JobMessage } from '../../worker/job/job';
import { askedBy, nameOf } from '../../worker/job/job';

/** What has failed and not passed since, for `--lf` and `--ff`: for each file, the names of its tests. */
export class LastFailed {
  readonly #root: string;
  readonly #store: string;
  readonly #before = new Map<string, Set<string>>();
  readonly #now = new Map<string, Set<string>>();
  /** Whether a test that was not heard of may still exist. */
  #isPartial = false;

  constructor(settings: Settings) {
    // Without a config, a run that starts in a subfolder belongs to the package around it.
    const modules = settings.configFile ? undefined : nearestNodeModules(settings.root);
    const root = (this.#root = modules ? dirname(modules) : settings.root);
    this.#store = join(root, 'node_modules/.cache/testjig/last-failed.json');
    try {
      const stored = JSON.parse(readFileSync(this.#store, 'utf8')) as Record<string, string[]>;
      for (const [path, names] of Object.entries(stored))
        this.#before.set(resolve(root, path), new Set(names.map(String)));
    } catch {
      // Without a record, or with a damaged one, nothing has failed.
    }
  }

  /** What failed among the tests that are asked for. */
  of({ path, names = [''] }: JobFile): string[] | undefined {
    const isAsked = askedBy(names);
    const failed = [...(this.#before.get(path) ?? [])].filter((name) => name === '' || isAsked(name));
    return failed.length > 0 ? failed : undefined;
  }

  note(message: JobMessage): void {
    const add = (file: string, name: string) => entryOf(this.#now, file, () => new Set()).add(name);
    if (message.type === 'loaded') {
      this.#isPartial ||= message.narrowed;
    } else if (message.type === 'failure') {
      if (message.file) add(message.file, '');
      // The config's `setup` or a shared hook, for instance, which keeps every test from running.
      else this.#isPartial ||= !message.failure.fixture;
    } else if (message.type === 'test-end') {
      if (message.status === 'failed') add(message.file, nameOf(message));
      else this.#before.get(message.file)?.delete(nameOf(message));
    }
  }

  /** `covered` are the files that were given whole, but for their `names`, and not stopped. What else they had is gone. */
  save(covered: readonly JobFile[]): void {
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
      const draft = `${this.#store}.${process.pid}`;
      mkdirSync(dirname(this.#store), { recursive: true });
      writeFileSync(draft, JSON.stringify(Object.fromEntries(entries)));
      renameSync(draft, this.#store);
    } catch {
      // In a folder that cannot be written, --lf runs everything.
    }
  }
}
