import { sep } from 'node:path';
import { changesIn, Disk, fingerprintOf, type Fingerprint, type ProjectLayout } from '../../discover/fingerprint';
import { projectRootOf } from '../../discover/project-files';
import type { BorrowingProject } from '../../host/keeper-protocol';
import type { OptionValues } from '../../host/protocol';
import { show } from '../../model/errors';
import type { Inputs } from '../../model/inputs';
import { shortPath } from '../../model/location';
import { statOf } from '../../platform/files';

/** What an instance was made from, as it was then. */
export class Provenance {
  readonly #project: ProjectLayout;
  readonly #fingerprints: Fingerprint[] = [];
  /** Each with its importer. */
  readonly #modules: Inputs['modules'] = {};
  readonly #reads = new Set<string>();
  /** The modules, and what they read as they loaded. Only a new process sees a change to one of these. */
  readonly #code = new Set<string>();
  /** When it had no inputs but those that are known. */
  #completeAt: number;

  /** A file that was modified after `since` may have been read before or after that, and counts as changed. */
  constructor(
    private readonly ofSetUp: Inputs,
    private options: OptionValues,
    project: BorrowingProject,
    since: number,
  ) {
    this.#project = { root: projectRootOf(project), unwatched: project.unwatched };
    this.#completeAt = since;
    const { reads, readForOthers, globs } = ofSetUp;
    this.#add({ ...ofSetUp, reads: globs ? reads : [...reads, ...readForOthers] });
  }

  /**
   * Adds the modules and options that it has used since its set-up, and without `@inputs` the files. The fixtures of
   * one module share its imports, so what the set-ups of its `neighbours` have loaded is left to them.
   */
  extend(now: Inputs, options: OptionValues, askedAt: number, neighbours: readonly Provenance[]): void {
    const setUps = neighbours.map(({ ofSetUp }) => ofSetUp);
    const modules = Object.entries(now.modules).filter(
      ([file, importer]) =>
        !(file in this.#modules) && !setUps.some((its) => file in its.modules && its.modules[file] === importer),
    );
    const theirs = new Set(setUps.flatMap(({ readOnLoad }) => readOnLoad));
    const disk = new Disk(this.#project);
    const isNew = (path: string): boolean =>
      !this.#reads.has(path) && !theirs.has(path) && disk.readsOf([path]).length > 0;
    const readOnLoad = now.readOnLoad.filter(isNew);
    const reads = now.globs ? readOnLoad : now.reads.filter(isNew);
    if (modules.length + reads.length > 0)
      this.#add({ ...now, modules: Object.fromEntries(modules), reads, readOnLoad, globs: undefined });
    this.options = { ...options, ...this.options };
    this.#completeAt = askedAt;
  }

  changedFiles(): string[] {
    return this.#fingerprints.flatMap(changesIn);
  }

  changedCode(): string[] {
    return this.changedFiles().filter((file) => this.#code.has(file));
  }

  /** Whether its set-up may have got the old content of a file, from a module that an `earlier` set-up has used. */
  mayRestOn(earlier: Provenance, isSameFixture: boolean): boolean {
    const disk = new Disk(this.#project);
    const readAgain = new Set(disk.readsOf(this.ofSetUp.reads));
    const readBefore = new Set(disk.readsOf([...this.ofSetUp.readForOthers, ...(isSameFixture ? earlier.#reads : [])]));
    return earlier
      .changedFiles()
      .some((file) => this.#code.has(file) || (readBefore.has(file) && !readAgain.has(file) && statOf(file)));
  }

  /** Why a new set-up might give something else, if it might. */
  whyStale(options: OptionValues): string | undefined {
    const changed = this.changedFiles();
    // A folder that it has listed changes with its files, which say more.
    const file = changed.find((path) => !path.endsWith(sep)) ?? changed[0];
    if (file) return this.describeChange(file);
    const name = Object.keys(this.options).find((option) => !Object.is(options[option], this.options[option]));
    return name && `the option "${name}" is now ${show(options[name])}`;
  }

  describeChange(file: string): string {
    const chain = new Set([file]);
    for (const link of chain) if (this.#modules[link]) chain.add(this.#modules[link]);
    const [changed, ...importers] = [...chain].map((path) => shortPath(path, this.#project.root));
    return `${changed} has changed${importers.length > 0 ? ` (imported by ${importers.join(', by ')})` : ''}`;
  }

  #add(inputs: Inputs): void {
    this.#fingerprints.push(fingerprintOf(inputs, { ...this.#project, since: this.#completeAt }));
    Object.assign(this.#modules, inputs.modules);
    for (const path of inputs.reads) this.#reads.add(path);
    for (const file of [...Object.keys(inputs.modules), ...new Disk(this.#project).readsOf(inputs.readOnLoad)])
      this.#code.add(file);
  }
}
