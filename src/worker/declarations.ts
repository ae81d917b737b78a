import { forgottenSuites } from '../collect/forgotten';
import { declaredClasses, forgetClasses, isSuite, type ClassRecord } from '../declare/registry';

const NAMED_LIKE_A_TEST = /(?:[.\-_]test|[\\/]test(?:-[^\\/]*)?)\.[cm]?[jt]sx?$/;

/** One session's share of the registry. A process may outlive its sessions, and keep some modules from one to the next. */
export class Declarations {
  readonly #earlier = new Set(declaredClasses());
  readonly #planned = new WeakSet<ClassRecord>();
  readonly #ownFiles = new Set<string>();

  /**
   * The files whose suites are to run for these test files. As under node:test, a file that has suites runs only its
   * own, so that importing another test file does not run that twice; and one that has none runs those that it imports.
   */
  filesFor(named: readonly string[] | undefined): readonly string[] | undefined {
    const fresh = new Set(declaredClasses().flatMap((record) => (this.#earlier.has(record) ? [] : record.file)));
    forget((record) => this.#earlier.has(record) && fresh.has(record.file));
    const files = named && (firstSuiteIn(named) ? named : [...named, ...fresh]);
    for (const file of files ?? []) this.#ownFiles.add(file);
    return files;
  }

  /** The suites that these files, or without them any, have declared since the last call, and what lacks its `@suite`. */
  take(files: readonly string[] | undefined): { suites: ReturnType<typeof suitesAmong>; faults: Error[] } {
    const wanted = files && new Set(files);
    const records = declaredClasses().filter(
      (record) => !this.#planned.has(record) && (wanted?.has(record.file) ?? true),
    );
    for (const record of records) this.#planned.add(record);
    const suites = suitesAmong(records);
    // A file that the runner did not name is a test file by its name, or by its suites.
    const testFiles = new Set([...(files ?? process.argv.slice(1, 2)), ...suites.map(({ file }) => file)]);
    const inTestFiles = records.filter(({ file }) => testFiles.has(file) || NAMED_LIKE_A_TEST.test(file));
    return { suites, faults: forgottenSuites(inTestFiles) };
  }

  close(): void {
    if (this.#ownFiles.size > 0) forget(({ file }) => this.#ownFiles.has(file));
  }
}

export function firstSuiteIn(files: readonly string[]): ClassRecord | undefined {
  const among = new Set(files);
  return declaredClasses().find((record) => isSuite(record) && among.has(record.file));
}

const suitesAmong = (records: readonly ClassRecord[]) => records.filter(isSuite);

function forget(isStale: (record: ClassRecord) => boolean): void {
  forgetClasses(new Set(declaredClasses().filter(isStale)));
}
