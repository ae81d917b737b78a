import { callSite } from '../../../declare/call-site';
import { declaredClasses, isSuite } from '../../../declare/registry';
import { formatOf, importFile } from '../../../platform/files';
import { DeferredTests } from '../../../platform/node-test/deferred';
import type { Root } from '../../../platform/node-test/root';
import type { JobFile } from '../../../worker/job/job';

export interface Loaded {
  readonly deferred: DeferredTests;
  /** The files that did load. A file without suites also stands for those whose suites it has imported. */
  readonly files: ReadonlyMap<string, JobFile>;
}

/** `attempt` runs the loading of one file, and says whether it went well. */
export async function loadFiles(
  files: readonly JobFile[],
  root: Root,
  attempt: (path: string, load: () => unknown) => Promise<boolean>,
): Promise<Loaded> {
  const paths = new Set(files.map(({ path }) => path));
  const loaded = new Map<string, JobFile>();
  const deferred = new DeferredTests();
  const release = deferred.defer(root, paths, () => callSite().file);
  for (const file of files) {
    const known = declaredClasses().length;
    root.entryFile = file.path;
    if (!(await attempt(file.path, () => load(file.path)))) continue;
    loaded.set(file.path, file);
    const declaring = declaredClasses()
      .slice(known)
      .filter(isSuite)
      .map((record) => record.file);
    if (declaring.includes(file.path)) continue;
    for (const imported of declaring) if (!paths.has(imported)) loaded.set(imported, file);
  }
  release();
  return { deferred, files: loaded };
}

function load(path: string): unknown {
  // `import` would parse a CommonJS file a second time, for its exports.
  return formatOf(path) === 'commonjs' && /\.c?ts$/.test(path) ? require(path) : importFile(path);
}
