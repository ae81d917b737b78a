// The record of `--changed`: which test files have passed, and with what inputs.
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { hasSpecName, hasTestName } from '../loader/files';
import { keyOfTests, reachable, SHARED, unite, withDependents, type InputGraph } from '../model/input-graph';
import { tryTo } from '../model/errors';
import { isInputModule } from '../model/inputs';
import { entryOf } from '../model/values';
import { nearestPackage, nodeModulesOf, replaceFile, statOf, textOf } from '../platform/files';
import { withRealFs } from '../platform/real-fs';
import { digest, Disk, lockfilesOf, MISSING, UNKNOWN, type ProjectLayout, type Stamped } from './fingerprint';
import { expandGlobs } from './glob';
import { rivalsOf } from './rivals';
import { showsTests } from './test-files';

/** How the run that passed had selected the file's tests. */
export type SelectionKey = string;
export const WHOLE: SelectionKey = '';

interface Stored {
  readonly key: string;
  readonly graph: InputGraph;
  /** Each test file that has run, with the selections under which it has passed since its inputs changed. */
  readonly passed: Record<string, readonly SelectionKey[]>;
  /** The project files, and all else that the graph names. */
  readonly files: Record<string, Stamped>;
  /** What each glob matched. */
  readonly matched: Record<string, readonly string[]>;
  /** The reports that runs have written. */
  readonly outputs: readonly string[];
}

export interface RecordOptions extends ProjectLayout {
  readonly configFile: string | undefined;
  /** All inputs that are no files, as a text. */
  readonly key: string;
  /** A moment before the config was loaded. */
  readonly since: number;
}

/** What a run has found out about one test file. */
export interface FileVerdict {
  /** All its tests have run, so that its recorded inputs can be replaced. */
  readonly isComplete: boolean;
  readonly hasFailed: boolean;
  readonly passed?: SelectionKey;
}

/** What a watch needs to know of a project after a round. */
export interface Watched extends ProjectLayout {
  /** The content that the round has seen, of the project files and all other inputs. */
  readonly hashes: Readonly<Record<string, string>>;
  readonly modules: readonly string[];
  readonly globs: readonly string[];
}

const GENERATED = 'node_modules/.prisma';

/** Making one takes a look at the disk, so do that before the tests load. */
export class InputRecord {
  readonly #store: string;
  readonly #project: ProjectLayout;
  readonly #passed: Map<string, readonly SelectionKey[]>;
  readonly #stamps: Map<string, Stamped>;
  /** The hash of each path before the run. */
  readonly #hashes = new Map<string, string>();
  readonly #matched = new Map<string, readonly string[]>();
  readonly #projectFiles: readonly string[];
  readonly #before: Disk;
  readonly #old: Stored;
  #graph: InputGraph;
  #isOutdated: boolean;

  constructor(private readonly options: RecordOptions) {
    const { root, configFile, key } = options;
    const modules = nodeModulesOf(root);
    this.#store = join(modules, `.cache/testjig/inputs-${digest(configFile ?? root)}`);
    const old = (this.#old = read(this.#store));
    const outputs = [...new Set([...old.outputs.filter(statOf), ...(options.outputs ?? [])])];
    this.#project = { root, unwatched: options.unwatched, outputs };
    this.#graph = old.graph;
    this.#stamps = new Map(Object.entries(old.files));
    this.#before = new Disk(this.#project, Infinity, this.#stamps);
    this.#projectFiles = this.#before.files.list().files;
    for (const glob of Object.keys(old.matched)) this.#matched.set(glob, expandGlobs([glob], root).files);
    for (const paths of [Object.keys(old.files), this.#projectFiles, ...this.#matched.values()])
      for (const path of paths) this.#hashes.set(path, this.#before.hashOf(path));
    const exists = (file: string): boolean => (this.#hashes.get(file) ?? MISSING) !== MISSING;
    this.#passed = new Map(
      Object.entries(old.passed).flatMap(([file, passed]) =>
        exists(file) ? [[file, old.key === key ? passed : []]] : [],
      ),
    );
    // What only a deleted test file imported is now a file that nothing imports.
    if (this.#passed.size < Object.keys(old.passed).length) this.#graph = this.#inUse(old.graph);
    this.#isOutdated = [...this.#hashes.keys()].some((path) => this.#stamps.get(path) !== old.files[path]);
  }

  /** Forgets the passes that a change has outdated. `findTestFiles` gives all those of the project. */
  async forgetAffected(findTestFiles: () => Promise<readonly string[]>): Promise<void> {
    const old = this.#old;
    const changed = new Set<string>();
    for (const [path, hash] of this.#hashes) if (hash !== (old.files[path]?.[1] ?? MISSING)) changed.add(path);
    if (changed.size === 0) return;
    this.#isOutdated = true;
    if (![...this.#passed.values()].some(({ length }) => length > 0)) return;
    const graph = this.#graph;
    const isChanged = (path: string): boolean => changed.has(path);
    const matchesOf = (glob: string): string[] => [...(old.matched[glob] ?? []), ...(this.#matched.get(glob) ?? [])];
    const changedGlobs = new Set(globsIn(graph).filter((glob) => matchesOf(glob).some(isChanged)));

    let others = [...changed].filter((path) => this.#before.files.has(path) && !(testFileOf(path) in old.passed));
    const claimed = new Set([...importedIn(graph), ...globsIn(graph).flatMap(matchesOf)]);
    if (others.some((path) => !claimed.has(path) && /\.[cm]?[jt]sx?$/.test(testFileOf(path)))) {
      const testFiles = new Set(await findTestFiles());
      others = others.filter((path) => !testFiles.has(testFileOf(path)));
    }
    // A folder that a test has looked at is in the record too, but only files are the project's.
    others = others.filter((path) => [old.files[path]?.[1], this.#hashes.get(path)].some(isOfFile(path)));

    if (others.some((path) => !claimed.has(path))) return this.#forget(() => true);
    const isNew = (path: string): boolean => changed.has(path) && (old.files[path]?.[1] ?? MISSING) === MISSING;
    const replaced = others.some(isNew) ? modulesIn(graph).filter((module) => rivalsOf(module).some(isNew)) : [];
    const mayBeStarted = others.length > 0 || [...changed].some((path) => this.#isScript(path));
    const affected = withDependents(graph, [
      ...changed,
      ...replaced,
      ...Object.keys(graph).filter((key) => {
        const { files, reads, globs, isBlind } = graph[key]!;
        if (isBlind && mayBeStarted) return true;
        return files?.some(isChanged) || reads?.some(isChanged) || globs?.some((glob) => changedGlobs.has(glob));
      }),
    ]);
    this.#forget((file) => affected.has(SHARED) || affected.has(keyOfTests(file)));
  }

  /** All JavaScript in a `test` folder counts as a test file, also the scripts that tests start. */
  #isScript(path: string): boolean {
    const isCandidate = /\.[cm]?js$/.test(path) && !hasTestName(path) && !hasSpecName(path);
    return isCandidate && this.#before.files.has(path) && !showsTests(path);
  }

  #forget(isAffected: (file: string) => boolean): void {
    for (const file of this.#passed.keys()) if (isAffected(file)) this.#passed.set(file, []);
  }

  hasPassed(file: string, selection: SelectionKey): boolean {
    return this.#passed.get(file)?.some((passed) => passed === WHOLE || passed === selection) ?? false;
  }

  /** Takes in a run, and saves the record. `seen` is what its processes have reported. */
  update(seen: InputGraph, verdicts: ReadonlyMap<string, FileVerdict>): void {
    if (verdicts.size === 0) return this.#isOutdated ? this.#save(new Set()) : undefined;
    const after = new Disk(this.#project, this.options.since, this.#stamps);
    for (const [file, { hasFailed, passed }] of verdicts) {
      const before = hasFailed ? [] : (this.#passed.get(file) ?? []);
      this.#passed.set(file, passed === undefined ? before : [...new Set([...before, passed])]);
    }
    const completed = this.#completed(seen, [...verdicts.keys()], after);
    // What another file relies on may not have been exercised this time, so it is only added to.
    const others = [...this.#passed.keys()].filter((file) => !verdicts.get(file)?.isComplete);
    const kept = this.#reachedFrom(others, this.#graph);
    const graph = { ...this.#graph };
    for (const [key, node] of Object.entries(completed))
      graph[key] = kept.has(key) && graph[key] ? unite(graph[key], node) : node;
    this.#graph = this.#inUse(graph);

    for (const glob of globsIn(completed))
      entryOf(this.#matched, glob, () => expandGlobs([glob], after.files.root).files);
    const edited = new Set<string>();
    const loaded = new Set(modulesIn(completed));
    const projectFiles = new Set(this.#projectFiles);
    for (const path of this.#pathsIn(completed)) {
      const hash = after.hashSince(path);
      const isKnown = this.#hashes.has(path);
      if (hash === UNKNOWN || (hash === MISSING && loaded.has(path))) edited.add(path);
      // One that the run has made itself is no news to a watch.
      const isNews = edited.has(path) && !after.files.has(path) && !after.isBornSince(path) && hash !== MISSING;
      if (!isKnown && !projectFiles.has(path)) this.#hashes.set(path, isNews ? UNKNOWN : after.hashOf(path));
    }
    this.#save(edited);
  }

  /**
   * For tests that ran in this process, which an `exit` listener of theirs may still fail. One that throws or exits keeps
   * the later ones from being called, so the record is put aside now, and comes back only if all have gone well.
   */
  withholdUntilExit(): void {
    const [store, aside] = [this.#store, `${this.#store}.withheld`];
    const quietly = (action: () => void): void => tryTo(() => withRealFs(action));
    quietly(() => renameSync(store, aside));
    process.on('exit', () => quietly(() => (process.exitCode ? rmSync(aside) : renameSync(aside, store))));
  }

  get watched(): Watched {
    const [graph, hashes] = [this.#graph, Object.fromEntries(this.#hashes)];
    const modules = importedIn(graph).filter((path) => !path.endsWith('.snapshot'));
    return { ...this.#project, outputs: [...this.#before.files.outputs], hashes, modules, globs: globsIn(graph) };
  }

  /** Adds what no process has to report, and leaves of the reads those of project files. */
  #completed(seen: InputGraph, testFiles: readonly string[], disk: Disk): InputGraph {
    const graph: InputGraph = {};
    for (const [key, node] of Object.entries(seen))
      graph[key] = node.reads?.length ? { ...node, reads: disk.readsOf(node.reads) } : node;
    for (const file of testFiles)
      graph[keyOfTests(file)] = unite(graph[keyOfTests(file)], { needs: [file], files: [`${file}.snapshot`] });
    // A module that imports nothing is not reported, and must not keep what it imported once.
    const modules = modulesIn(graph);
    for (const module of modules) graph[module] ??= {};

    const { root } = disk.files;
    const folders = [...new Set([root, ...modules.map(dirname)])];
    const settings = folders.flatMap((folder) => [...disk.settingsOf(folder), nearestPackage(folder) ?? []].flat());
    const generated = join(dirname(nodeModulesOf(root)), GENERATED);
    graph[SHARED] = unite(graph[SHARED], { files: [...settings, ...lockfilesOf(root)], globs: [generated] });
    return graph;
  }

  #reachedFrom(testFiles: readonly string[], graph: InputGraph): Set<string> {
    return reachable(testFiles.length > 0 ? [SHARED, ...testFiles.map(keyOfTests)] : [], (key) => graph[key]?.needs);
  }

  #inUse(graph: InputGraph): InputGraph {
    const keys = this.#reachedFrom([...this.#passed.keys()], graph);
    return Object.fromEntries(Object.entries(graph).filter(([key]) => keys.has(key)));
  }

  #pathsIn(graph: InputGraph): Set<string> {
    const reads = allIn(graph, 'reads');
    return new Set([
      ...importedIn(graph),
      ...reads,
      ...globsIn(graph).flatMap((glob) => this.#matched.get(glob) ?? []),
    ]);
  }

  /** `edited` are the inputs that were changed during the run, so that nobody knows what it has seen. */
  #save(edited: ReadonlySet<string>): void {
    const graph = this.#graph;
    const files: Stored['files'] = {};
    for (const path of [...this.#projectFiles, ...this.#pathsIn(graph)]) {
      const [hash, stamped] = [
        edited.has(path) ? UNKNOWN : (this.#hashes.get(path) ?? UNKNOWN),
        this.#stamps.get(path),
      ];
      files[path] = stamped?.[1] === hash ? stamped : ['', hash];
    }
    write(this.#store, {
      key: this.options.key,
      graph,
      passed: Object.fromEntries(this.#passed),
      files,
      matched: Object.fromEntries(globsIn(graph).map((glob) => [glob, this.#matched.get(glob) ?? []])),
      outputs: this.#project.outputs ?? [],
    });
  }
}

const testFileOf = (path: string): string => path.replace(/\.snapshot$/, '');

const isOfFile =
  (path: string) =>
  (hash: string | undefined): boolean =>
    !/[\\/]$/.test(path) && hash !== undefined && hash !== MISSING && hash !== 'folder';

/** What the nodes have in one of their lists, each once. */
function allIn(graph: InputGraph, list: 'needs' | 'files' | 'reads' | 'globs'): string[] {
  const all = new Set<string>();
  for (const key in graph) for (const item of graph[key]![list] ?? []) all.add(item);
  return [...all];
}

const modulesIn = (graph: InputGraph): string[] =>
  allIn(graph, 'needs').filter((key) => isAbsolute(key) && isInputModule(key));

const importedIn = (graph: InputGraph): string[] => [...modulesIn(graph), ...allIn(graph, 'files')];

const globsIn = (graph: InputGraph): string[] => allIn(graph, 'globs');

/** Changes with the layout of the record. */
const VERSION = 1;

/** The first line is a checksum of the rest. Without a record, or with a damaged one, nothing has passed. */
function read(store: string): Stored {
  const text = textOf(store) ?? '';
  const body = text.slice(text.indexOf('\n') + 1);
  if (text.startsWith(`${VERSION} ${digest(body)}\n`)) return JSON.parse(body) as Stored;
  return { key: '', graph: {}, passed: {}, files: {}, matched: {}, outputs: [] };
}

function write(store: string, stored: Stored): void {
  const body = JSON.stringify(stored);
  try {
    mkdirSync(dirname(store), { recursive: true });
    replaceFile(store, `${VERSION} ${digest(body)}\n${body}`);
  } catch {
    // In a folder that cannot be written, everything runs each time.
  }
}
