import { closest } from '../../model/closest';
import type { Case } from '../../model/case';
import { UsageError } from '../../model/errors';
import { shortPath } from '../../model/location';
import type { Settings } from '../../model/settings';
import { entryOf } from '../../model/values';
import { isSelected, withPrerequisites } from '../../plan/select';
import { lazy } from '../../platform/lazy';
import type { Job, JobFile } from './job';
import type { AskedLines } from './lines';
import { askedBy, type NameTest, type PlainPlace } from './names';
import { unitsOf, unitsOfShard, type Unit } from './units';

const byLine = lazy(() => require('./lines') as typeof import('./lines'));

/** The command's say in which tests run, and which go first: its targets, `--shard`, `--lf` and `--ff`. */
export class Selector {
  /** The files whose plain node:test tests are this job's. Known after `select`. */
  plainFiles: readonly string[];
  readonly #nameTests = new Map<readonly string[], NameTest>();
  readonly #failed = new Map<JobFile, readonly string[]>();
  readonly #casesOf = new Map<JobFile, Case[]>();
  readonly #declared = new Map<JobFile, string[]>();
  readonly #lines = new Map<JobFile, AskedLines>();
  #narrowed: boolean;
  #dealt = false;

  /** `files` has an entry for each file that declares suites or tests, also where another one imported it. */
  constructor(
    private readonly job: Job,
    private readonly settings: Settings,
    private readonly files: ReadonlyMap<string, JobFile>,
    private readonly withPlainTests: readonly string[],
  ) {
    this.#narrowed = Boolean(settings.keywordExpression ?? settings.markExpression);
    this.plainFiles = withPlainTests;
  }

  /** Whether `select` was given less than all, so that a name which it did not meet may still exist. */
  get narrowed(): boolean {
    return this.#narrowed;
  }

  get withOnlySuites(): string[] {
    const plain = new Set(this.withPlainTests);
    return this.job.files.map(({ path }) => path).filter((path) => this.files.has(path) && !plain.has(path));
  }

  get importers(): [path: string, importer: string][] {
    return [...this.files].flatMap(([path, file]) => (path === file.path ? [] : [[path, file.path]]));
  }

  /** Takes note of all the cases of a plan, also those that `select` was not given. */
  planned(candidates: readonly Case[] = []): void {
    if (this.job.lastFailed !== 'only') return;
    for (const testCase of candidates)
      entryOf(this.#declared, this.#fileOf(testCase), () => []).push(...namesOf(testCase));
  }

  /** Whether `--lf` has chosen a file's tests by a name that none of them has any more. */
  missesRenamed(testFile: string, plainNames: readonly string[]): boolean {
    if (this.job.lastFailed !== 'only') return false;
    const file = this.fileOf(testFile);
    const known = [...(this.#declared.get(file) ?? []), ...plainNames];
    const failed = this.#failedIn(file);
    return !failed.includes('') && failed.some((name) => !known.some(askedBy([name])));
  }

  select(cases: readonly Case[]): readonly Case[] {
    const { shard, lastFailed, files } = this.job;
    if (cases.some(({ marks }) => marks.only)) [this.#narrowed, this.plainFiles] = [true, []];
    if (!shard && lastFailed !== 'only' && !files.some(({ names }) => names)) return cases;
    for (const testCase of cases) entryOf(this.#casesOf, this.#fileOf(testCase), () => []).push(testCase);
    return this.#inShard(cases).filter((testCase) =>
      this.#asks(this.#fileOf(testCase), namesOf(testCase), (lines) => lines.selects(testCase)),
    );
  }

  goesFirst(testCase: Case): boolean {
    const { failed } = this.#fileOf(testCase);
    return failed !== undefined && this.#matches(failed, namesOf(testCase));
  }

  fileOf(path: string): JobFile {
    return this.files.get(path) ?? { path };
  }

  /** A plain test has no marks. */
  keepsPlain(path: string, name: string, places: () => PlainPlace[]): boolean {
    const id = `${shortPath(path, this.settings.root)}::${name}`;
    return (
      this.#asks(this.files.get(path)!, [name], (lines) => lines.selectsPlain(places())) &&
      isSelected(this.settings, [id])
    );
  }

  /** Refuses a target that names no test of its file. */
  checkNames(testFile: string, plainNames: readonly string[]): UsageError | undefined {
    const file = this.files.get(testFile)!;
    if (!file.names || this.#narrowed) return undefined;
    const known = [...(this.#casesOf.get(file) ?? []).flatMap(namesOf), ...plainNames];
    const missing = file.names.find((name) => !known.some(askedBy([name])));
    const path = shortPath(file.path);
    const [line] = this.job.shard ? [] : (this.#linesOf(file)?.unmet ?? []);
    if (line !== undefined) {
      const remedy = `Give a line inside one, or a name: testjig --collect-only ${path} lists its tests.`;
      return new UsageError(`${path} has no test or suite at line ${line}.`, { remedy });
    }
    if (missing === undefined) return undefined;
    const near = closest(
      missing,
      known.flatMap((name) => [name, name.replace(/\[.*/s, ''), name.replace(/::.*/s, '')]),
    );
    return new UsageError(`${path} has no test "${missing}".`, {
      remedy: near ? `Did you mean ${path}::${near}?` : `testjig --collect-only ${path} lists its tests.`,
    });
  }

  #inShard(cases: readonly Case[]): readonly Case[] {
    const { shard } = this.job;
    // What is planned later belongs to plain tests that this shard has already been dealt.
    if (!shard || this.#dealt) return cases;
    this.#dealt = true;
    const all = [...withPrerequisites(cases)].filter(({ file }) => this.files.has(file));
    const units = unitsOf(all, this.plainFiles, this.settings.root);
    // A file may have been left out for having nothing in this shard, before it was tied to one that has.
    const isWanted = ({ cases: members, plain }: Unit): boolean =>
      [...members.map(({ file }) => file), ...plain].some((path) => !this.fileOf(path).isLeftOut);
    const own = unitsOfShard(units, shard, (path) => this.fileOf(path)).filter(isWanted);
    this.plainFiles = own.flatMap(({ plain }) => plain);
    return own.flatMap((unit) => unit.cases);
  }

  #linesOf(file: JobFile): AskedLines | undefined {
    const { path, lines } = file;
    return lines && entryOf(this.#lines, file, () => new (byLine().AskedLines)(path, lines));
  }

  #asks(file: JobFile, names: readonly string[], isAt: (lines: AskedLines) => boolean): boolean {
    const lines = this.#linesOf(file);
    if (!(lines && isAt(lines)) && file.names && !this.#matches(file.names, names)) return false;
    return this.job.lastFailed !== 'only' || this.#matches(this.#failedIn(file), names);
  }

  /** When something that failed has been renamed since, the whole file stands for it, if that can be known by now. */
  #failedIn(file: JobFile): readonly string[] {
    return entryOf(this.#failed, file, () => {
      const { path, failed = [] } = file;
      if (this.#narrowed || this.withPlainTests.includes(path)) return failed;
      const known = (this.#casesOf.get(file) ?? []).flatMap(namesOf);
      return failed.every((name) => known.some(askedBy([name]))) ? failed : [''];
    });
  }

  #matches(asked: readonly string[], names: readonly string[]): boolean {
    return names.some(entryOf(this.#nameTests, asked, () => askedBy(asked)));
  }

  #fileOf(testCase: Case): JobFile {
    return this.fileOf(testCase.file);
  }
}

/** As the report names it, and as the source does. */
function namesOf({ suiteName, name, test }: Case): string[] {
  return [`${suiteName}::${name}`, `${test.suite.class.name}::${test.key}${name.slice(test.name.length)}`];
}
