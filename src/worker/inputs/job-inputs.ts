// What a job tells the command under `--changed`: the inputs of each test file, and how much of it has run.
import type { Case } from '../../model/case';
import type { RunEvent } from '../../model/events';
import {
  keyOfTests,
  SHARED,
  unite,
  withDependents,
  type FileProgress,
  type InputGraph,
  type InputNode,
  type InputsReport,
} from '../../model/input-graph';
import { isInputModule } from '../../model/inputs';
import type { Definition, Test } from '../../model/suite';
import { entryOf } from '../../model/values';
import type { Schedule } from '../../plan/schedule';
import { withPrerequisites } from '../../plan/select';
import { neededLate } from '../../run/late';
import type { Dispatcher, JobFile, JobMessage } from '../job/job';
import type { LoadedJob } from '../job/serve';
import type { Effects, InputRecorder } from './recorder';

/** The state of one test file. */
class TestFile {
  collected = 0;
  selected = 0;
  done = 0;
  hasDeselected = false;
  isInconclusive = false;
  /** Those that have begun here. */
  readonly cases = new Set<Case>();
  /** What was done while it ran, with the test that did it, or else the fixture. */
  readonly effects: [Test | Definition, Effects][] = [];
  hasPlainTests = false;
}

export class JobInputs {
  readonly #files = new Map<string, TestFile>();
  readonly #ofFixtures = new Map<Definition, Effects[]>();
  /** The ids of the tests that a mark skips. */
  readonly skippedByMark = new Set<string>();
  /** The helpers that declared plain tests as they loaded, each with the test file that got those. */
  #helpers: ReadonlyMap<string, string> = new Map();
  #loaded: ReadonlyMap<string, JobFile> = new Map();
  /** What the config's `setup` does counts for all files. */
  readonly #beforeTests = new TestFile();
  #current = this.#beforeTests;
  #isFocused = false;

  constructor(private readonly recorder: InputRecorder) {
    recorder.onOrigin = (origin, effects) => {
      const owner = 'definition' in origin ? origin.definition : origin.testCase.test;
      if ('definition' in origin) entryOf(this.#ofFixtures, origin.definition, () => []).push(effects);
      this.#current.effects.push([owner, effects]);
    };
  }

  /** `files` also has the files whose suites another has imported, each with that other. */
  loaded(
    files: ReadonlyMap<string, JobFile>,
    withPlainTests: readonly string[],
    helpers: ReadonlyMap<string, string>,
  ): void {
    this.#loaded = files;
    this.#helpers = helpers;
    for (const path of files.keys()) this.#fileAt(path);
    for (const path of withPlainTests) Object.assign(this.#fileAt(path), { hasPlainTests: true, collected: 1 });
  }

  planned({ candidates = [], cases, focused }: Schedule): void {
    this.#isFocused ||= focused !== undefined;
    for (const { file } of candidates) this.#fileAt(file).collected++;
    for (const { file, marks, id } of cases) {
      this.#fileAt(file).selected++;
      if (marks.skip !== undefined || marks.todo !== undefined) this.skippedByMark.add(id);
    }
  }

  /** Wraps the runner's `visit`, to know whose turn it is. */
  following(visit: LoadedJob['visit'], isStopped: () => boolean): LoadedJob['visit'] {
    return async (...args) => {
      const [{ file, plain }] = args;
      this.#current = this.#fileAt(file);
      await visit(...args);
      if (plain && !isStopped()) this.#current.done++;
    };
  }

  listeningTo(dispatcher: Dispatcher): Dispatcher {
    const send = (message: JobMessage): void => {
      this.#onMessage(message);
      dispatcher.send(message);
    };
    return { send, next: () => dispatcher.next() };
  }

  onEvent(event: RunEvent): void {
    if (event.type === 'case-start') this.#current.cases.add(event.case as Case);
  }

  #onMessage(message: JobMessage): void {
    if (message.type === 'loaded') for (const path of message.plainFiles) this.#fileAt(path).selected++;
    else if (message.type === 'deselected') this.#fileAt(message.file).hasDeselected = true;
    else if (message.type === 'test-end') {
      const file = this.#fileAt(message.file);
      if (!message.unplanned) file.done++;
      file.isInconclusive ||= message.status === 'skipped' && !this.skippedByMark.has(message.id);
    }
  }

  report(configFile: string | undefined): InputsReport {
    const { recorder } = this;
    const graph = this.#graphOfModules();
    const starters = [...recorder.modules].filter(([, { inCalls }]) => inCalls?.startedProcess).map(([path]) => path);
    const mayUseProcess = withDependents(graph, starters);

    const uses = [[SHARED, this.#beforeTests] as const, ...this.#files].map(([path, file]) => {
      const cases = [...withPrerequisites([...file.cases])];
      return { path, file, tests: new Set(cases.map(({ test }) => test)), fixtures: fixturesOf(cases) };
    });
    const needed = new Set(uses.flatMap(({ fixtures }) => [...fixtures]));
    const unclaimed = [...recorder.hosted.keys()].filter((definition) => !needed.has(definition));
    for (const definition of [...needed, ...unclaimed]) {
      const key = keyOfFixture(definition);
      graph[key] = unite(graph[key], this.#nodeOfFixture(definition));
    }

    const helpers = [...this.#helpers].map(([helper, owner]) => ({
      owner,
      importers: withDependents(graph, [helper]),
    }));
    const progress: Record<string, FileProgress> = {};
    for (const { path, file, tests, fixtures } of uses) {
      const statesAll = !file.hasPlainTests && [...tests].every(({ inputs }) => inputs);
      graph[keyOfTests(path)] = unite(
        {
          needs: [path, ...[...fixtures].map(keyOfFixture)],
          globs: [...tests].flatMap(({ inputs }) => inputs ?? []),
          // A helper may hand it the process that it started for another file.
          isBlind: mayUseProcess.has(path) && !statesAll,
        },
        // A session of the test's own has fixtures that no case needs.
        ...file.effects.flatMap(([owner, its]) => (needed.has(owner as Definition) ? [] : nodeOf(its, owner.inputs))),
      );
      if (path === SHARED) continue;
      progress[path] = {
        selected: file.selected,
        done: file.done,
        isPartial: file.hasDeselected || file.selected < file.collected,
        isInconclusive: file.isInconclusive || this.#isFocused,
        fixtures: [...fixtures].map(({ name }) => name),
        testsIn: helpers.flatMap(({ owner, importers }) => (owner !== path && importers.has(path) ? owner : [])),
      };
    }
    const needs = [...(configFile ? [configFile] : []), ...recorder.unownedImports(), ...unclaimed.map(keyOfFixture)];
    graph[SHARED] = unite({ needs: [...needs, keyOfTests(SHARED)] }, nodeOf(recorder.unowned));
    return { graph: withoutPackages(graph), progress };
  }

  #graphOfModules(): InputGraph {
    this.recorder.catchUp();
    const graph: InputGraph = {};
    for (const [path, { imports, compiledFrom, onLoad, inCalls }] of this.recorder.modules) {
      const reads = onLoad || inCalls ? [...(onLoad?.reads ?? []), ...(inCalls?.reads ?? [])] : undefined;
      graph[path] = { needs: [...imports], files: compiledFrom, reads, isBlind: onLoad?.startedProcess };
    }
    return graph;
  }

  #nodeOfFixture(definition: Definition): InputNode {
    const { inputs: globs } = definition;
    const hosted = (this.recorder.hosted.get(definition) ?? []).map((its) => ({
      files: Object.keys(its.modules),
      reads: [...its.reads, ...its.readForOthers],
      isBlind: its.startedProcess && !globs,
    }));
    return unite({ globs }, ...hosted, ...(this.#ofFixtures.get(definition) ?? []).map((its) => nodeOf(its, globs)));
  }

  #fileAt(path: string): TestFile {
    return entryOf(this.#files, this.#loaded.get(path)?.path ?? path, () => new TestFile());
  }
}

function nodeOf({ reads, startedProcess }: Effects, globs?: readonly string[]): InputNode {
  return { reads: [...reads], globs, isBlind: startedProcess && !globs };
}

/** Without the built-ins, which belong to whoever uses them. */
function fixturesOf(cases: readonly Case[]): Set<Definition> {
  const graphs = new Set(cases.map(({ graph }) => graph));
  const early = [...graphs].flatMap((graph) => graph?.nodes.map(({ definition }) => definition) ?? []);
  const late = cases.flatMap((testCase) => [...(neededLate.get(testCase) ?? [])]);
  return new Set([...early, ...late].filter(({ maker }) => maker.kind !== 'builtin'));
}

function keyOfFixture({ file, maker, name }: Definition): string {
  return `fixture ${file} ${'owner' in maker ? maker.owner.name : ''}.${name}`;
}

/** Keeps only those modules of packages that lead to an input. */
function withoutPackages(graph: InputGraph): InputGraph {
  const leadsToInput = ([key, { needs, reads, isBlind }]: [string, InputNode]): unknown =>
    isInputModule(key) || isBlind || reads?.length || needs?.some(isInputModule);
  const entries = Object.entries(graph);
  const kept = withDependents(
    graph,
    entries.filter(leadsToInput).map(([key]) => key),
  );
  const isKept = (key: string): boolean => kept.has(key) || isInputModule(key);
  return Object.fromEntries(
    entries
      .filter(([key]) => kept.has(key))
      .map(([key, node]) => [key, { ...node, needs: node.needs?.filter(isKept) }]),
  );
}
