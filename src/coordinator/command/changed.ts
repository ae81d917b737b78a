// `--changed`: leaves out the test files that have passed with the same inputs, and records those that pass now.
import { resolve } from 'node:path';
import { configsOfProcess } from '../../config/settings';
import { InputRecord, WHOLE, type SelectionKey, type FileVerdict } from '../../discover/input-record';
import { projectRootOf } from '../../discover/project-files';
import { findTestFiles } from '../../discover/test-files';
import { OWN_VERSION } from '../../loader/cache';
import { unite, type FileProgress, type InputGraph } from '../../model/input-graph';
import type { Settings } from '../../model/settings';
import { realPathOf } from '../../platform/files';
import { withRealFs } from '../../platform/real-fs';
import { startedIn } from '../../platform/real-process';
import { counted } from '../../report/text';
import type { JobFile, JobMessage } from '../../worker/job/job';
import type { WatchedProject } from '../watch/file-watch';
import type { Project } from './dispatch';
import { LastFailed } from './last-failed';
import type { Choices, CommandRun } from './run';

/** Added to the selection of a shard that had nothing of a file to run. */
const NONE_HERE = ' none';

export class ChangedRun {
  readonly #projects: Required<Project>[] = [];

  /** `since` is a moment before the configs were loaded. With `runsAll`, nothing is left out. */
  constructor(
    private readonly run: CommandRun,
    private readonly since: number,
    private readonly runsAll = false,
  ) {}

  /** Gives the projects that have files to run, each with only those. */
  readonly narrow = async (projects: readonly Project[]): Promise<Project[]> => {
    let left = 0;
    for (const { files, settings, isWhole } of projects) {
      const changed = withRealFs(() => new ChangedFiles(settings, this.run.choices, this.since));
      const { root } = settings;
      await changed.record.forgetAffected(() =>
        configsOfProcess().search((configOf) => findTestFiles([projectRootOf(settings)], { root, configOf })),
      );
      const due = new Set(files.filter((file) => this.runsAll || !changed.hasPassed(file)));
      left += due.size;
      if (due.size === 0) changed.save([]);
      // An edit to one file can end a dependency, and so bring another's tests to this shard.
      const mayMove = due.size > 0 && !(this.run.choices.isolate ?? settings.isolate);
      const toRun = files.filter((file) => due.has(file) || (mayMove && changed.wasInOtherShards(file)));
      this.#projects.push({ settings, isWhole, changed, files: toRun });
    }
    const all = projects.reduce((sum, { files }) => sum + files.length, 0);
    if (left === all) return this.#projects;
    this.run.foundTests = true;
    const text =
      left === 0
        ? `Left out ${counted(all, 'test file')}: nothing has changed since the last pass.`
        : `Left out ${all - left} of ${all} test files, for having passed with the same inputs.`;
    this.run.report({ type: 'note', text });
    return this.#projects.filter(({ files }) => files.length > 0);
  };

  get watched(): WatchedProject[] {
    return this.#projects.map(({ changed, settings }) => ({ ...changed.record.watched, files: settings.files }));
  }
}

/** The record of one project, and what the run adds to it. */
export class ChangedFiles {
  readonly record: InputRecord;
  readonly #lastFailed: LastFailed;
  readonly #seen: InputGraph = {};
  readonly #progress = new Map<string, FileProgress>();
  readonly #failedFiles = new Set<string>();
  readonly #failedFixtures = new Set<string>();
  /** Something has failed, and nobody knows for which files. */
  #failedAtLarge = false;

  constructor(
    private readonly settings: Settings,
    private readonly choices: Choices,
    since: number,
  ) {
    const { configFile, unwatched, options, retries, timeout, fixtureTimeout } = settings;
    // A pass that took a retry, or had more time, says nothing of a stricter run.
    const limits = [retries, timeout, fixtureTimeout];
    const key = JSON.stringify([OWN_VERSION, process.version, process.platform, process.arch, options, limits]);
    const outputs = [...outputsOf(choices), '/dev/stdout', '/dev/stderr'].map((path) =>
      realPathOf(resolve(startedIn, path)),
    );
    this.record = new InputRecord({ root: projectRootOf(settings), configFile, unwatched, outputs, key, since });
    this.#lastFailed = new LastFailed(settings);
  }

  hasPassed(file: JobFile): boolean {
    if (this.wasInOtherShards(file)) return true;
    const selection = this.#selectionOf(file);
    // A run without `--changed` writes no record of inputs, and may have seen the file fail since. But a watch would
    // run it in every round for a failure that its filter leaves out.
    const isFiltered = selection !== undefined && this.#filtersOf(file).some(Boolean);
    if (!isFiltered && this.#lastFailed.hasFailedTest(file)) return false;
    return this.record.hasPassed(file.path, selection ?? WHOLE);
  }

  /** Whether this shard has found none of the file's tests to be its own. */
  wasInOtherShards(file: JobFile): boolean {
    const [selection, { record }] = [this.#selectionOf(file), this];
    if (selection === undefined || record.hasPassed(file.path, selection)) return false;
    return record.hasPassed(file.path, selection + NONE_HERE);
  }

  note(message: JobMessage): void {
    if (message.type === 'test-end' && message.status === 'failed') this.#failedFiles.add(message.file);
    else if (message.type === 'wrong-usage') this.#failedAtLarge = true;
    else if (message.type === 'failure') {
      const { phase, fixture } = message.failure;
      if (message.file) this.#failedFiles.add(message.file);
      // A built-in has no place, and is not among the fixtures that a file is known to need.
      else if (phase === 'teardown' && fixture?.location) this.#failedFixtures.add(fixture.name);
      else this.#failedAtLarge = true;
    } else if (message.type === 'inputs') {
      for (const [key, node] of Object.entries(message.graph))
        this.#seen[key] = this.#seen[key] ? unite(this.#seen[key], node) : node;
      for (const [path, progress] of Object.entries(message.progress))
        this.#progress.set(path, together(progress, this.#progress.get(path)));
    }
  }

  /** `files` are those that were given to the run. Gives those of which every test has run and passed. */
  save(files: readonly JobFile[]): JobFile[] {
    const paths = new Set(files.map(({ path }) => path));
    const needed = new Set([...this.#progress.values()].flatMap(({ fixtures }) => fixtures));
    // The suite of a failed test may be in a file that a test file has imported.
    const failedAtLarge =
      this.#failedAtLarge ||
      [...this.#failedFiles].some((path) => !paths.has(path)) ||
      [...this.#failedFixtures].some((name) => !needed.has(name));
    const verdicts = new Map(files.map((file) => [file.path, this.#verdictOn(file, failedAtLarge)]));
    // Its tests would come to this file, were the other deleted or edited.
    const hasNotPassed = (other: string): boolean => !verdicts.get(other)?.isComplete;
    for (const [path, { hasFailed }] of verdicts)
      if (this.#progress.get(path)?.testsIn.some(hasNotPassed)) verdicts.set(path, { isComplete: false, hasFailed });
    withRealFs(() => this.record.update(this.#seen, verdicts));
    return files.filter(({ path }) => verdicts.get(path)!.isComplete);
  }

  #verdictOn(file: JobFile, failedAtLarge: boolean): FileVerdict {
    const progress = this.#progress.get(file.path);
    const hasFailed =
      failedAtLarge ||
      this.#failedFiles.has(file.path) ||
      (progress?.fixtures.some((name) => this.#failedFixtures.has(name)) ?? false);
    if (hasFailed || !progress || progress.isInconclusive || progress.done < progress.selected)
      return { isComplete: false, hasFailed: hasFailed || (progress?.isInconclusive ?? false) };
    if (!progress.isPartial) return { isComplete: true, hasFailed, passed: WHOLE };
    const selection = this.#selectionOf(file);
    const isEmpty = this.choices.shard && progress.selected === 0;
    return { isComplete: false, hasFailed, passed: selection && isEmpty ? selection + NONE_HERE : selection };
  }

  /**
   * A file of which a part ran has not passed. But a shard never runs the other shards' parts, and a watch with a
   * filter would run every file in each round. So these two leave out what has passed under the same selection.
   */
  #selectionOf(file: JobFile): SelectionKey | undefined {
    const { shard, watch, lastFailed } = this.choices;
    const [{ turn, estimates }, filters] = [file, this.#filtersOf(file)];
    if (lastFailed === 'only' || !(watch || (shard && !filters.some(Boolean)))) return undefined;
    return JSON.stringify([shard, turn, estimates?.map((estimate) => [estimate.params, estimate.shard]), ...filters]);
  }

  #filtersOf({ names, lines }: JobFile): unknown[] {
    return [this.settings.flags.get('-k'), this.settings.flags.get('-m'), names, lines];
  }
}

/** Workers that share a file each plan all of it, and run a part. */
function together(progress: FileProgress, other: FileProgress | undefined): FileProgress {
  if (!other) return progress;
  return {
    selected: Math.max(progress.selected, other.selected),
    done: progress.done + other.done,
    isPartial: progress.isPartial || other.isPartial,
    isInconclusive: progress.isInconclusive || other.isInconclusive,
    fixtures: [...progress.fixtures, ...other.fixtures],
    testsIn: [...progress.testsIn, ...other.testsIn],
  };
}

/** The files that the run writes its reports to. */
function outputsOf({ saveTimings, report: { files = [], timeline } }: Choices): string[] {
  return [...files.map(({ path }) => path), timeline, saveTimings].filter((path) => path !== undefined);
}
