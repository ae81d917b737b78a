// Notes what the modules, tests and fixtures of this process import, read and start.
import { isAbsolute, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOwnFile } from '../../loader/files';
import { watchLoading, type LoadingEvent } from '../../loader/watch-loading';
import { BELOW, isInputModule, type Inputs } from '../../model/inputs';
import type { Definition } from '../../model/suite';
import { entryOf } from '../../model/values';
import { isInPackage } from '../../platform/files';
import { watchReads } from '../../platform/fs-reads';
import { lazy } from '../../platform/lazy';
import { watchProcessStarts } from '../../platform/process-starts';
import { captureFrames } from '../../platform/stack-frames';
import type { Attempt } from '../../run/attempt';
import type { Instance } from '../../run/instance';

const origins = lazy(() => require('../../run/origin') as typeof import('../../run/origin'));

export type Origin = Attempt | Instance;

/** What some code has done, beside importing. */
export class Effects {
  readonly reads = new Set<string>();
  startedProcess = false;
}

export class ModuleRecord {
  readonly imports = new Set<string>();
  /** The settings and the types that the compiler read for it. */
  compiledFrom: readonly string[] = [];
  /** Of its code outside any test or fixture, such as the top level, which runs once for all importers. */
  onLoad: Effects | undefined;
  /** Of its functions, which may keep the result for a later caller. */
  inCalls: Effects | undefined;
}

/** Node reads modules, their maps and a stream's file through the public functions too. */
const NODES_OWN_READS = /^node:internal\/(modules|source_map|fs\/streams|util\/inspect)/;
const WRAPPERS = /[\\/]platform[\\/](fs-reads|process-starts)\.js$/;
const SUFFIXES = { itself: '', names: sep, below: BELOW };

export class InputRecorder {
  /** Packages too, since one may load a file of the project. */
  readonly modules = new Map<string, ModuleRecord>();
  /** What nobody in particular has done, and so counts for everybody. */
  readonly unowned = new Effects();
  /** What hosts have told of the fixtures that they hold for this process. */
  readonly hosted = new Map<Definition, Inputs[]>();
  /** Is given the effects of each test and fixture instance, when it has its first. */
  onOrigin: ((origin: Origin, effects: Effects) => void) | undefined;
  readonly #effects = new WeakMap<Origin, Effects>();
  readonly #imported = new Set<string>();
  readonly catchUp = watchLoading((event) => this.#onLoading(event));

  constructor() {
    watchReads((path, extent) => {
      // They are never the project's, and tools read thousands of them.
      if (!isInPackage(path)) this.#attribute(({ reads }) => reads.add(path + SUFFIXES[extent]), 'read');
    });
    watchProcessStarts(() => this.#attribute((effects) => (effects.startedProcess = true), 'start'));
  }

  /** What was imported by code that loaded before the recording began, or is no module. Anybody may have called that. */
  unownedImports(): string[] {
    return [...this.modules].flatMap(([file, { imports }]) => (this.#imported.has(file) ? [] : [...imports]));
  }

  /** Those of one instance, without what it needs. `file` is the module that declares it. */
  inputsOf(instance: Instance, file: string): Inputs {
    this.catchUp();
    const own = this.#effects.get(instance);
    const unowned = this.unownedImports();
    // No file declares the fixture that stands for a param.
    const roots = file ? [file, ...unowned] : unowned;
    const importers = new Map<string, string | undefined>(roots.map((root) => [root, undefined]));
    const [onLoad, inCalls] = [new Set(this.unowned.reads), new Set<string>()];
    const modules: Inputs['modules'] = {};
    for (const [module, importer] of importers) {
      const record = this.modules.get(module);
      const isInput = isInputModule(module);
      if (isInput) modules[module] = importer;
      for (const next of record?.imports ?? [])
        if (!importers.has(next)) importers.set(next, isInput ? module : importer);
      for (const path of record?.onLoad?.reads ?? []) onLoad.add(path);
      for (const path of record?.inCalls?.reads ?? []) inCalls.add(path);
    }
    for (const module of Object.keys(modules))
      for (const other of this.modules.get(module)?.compiledFrom ?? [])
        if (!(other in modules)) modules[other] = module;
    const { inputs: globs } = instance.definition;
    const reads = new Set([...(own?.reads ?? []), ...onLoad]);
    return {
      modules,
      reads: [...reads],
      readOnLoad: [...onLoad],
      readForOthers: [...inCalls].filter((path) => !reads.has(path)),
      globs: globs && [...globs],
      startedProcess: own?.startedProcess ?? false,
    };
  }

  noteHosted(definition: Definition, inputs: Inputs | undefined): void {
    if (inputs) entryOf(this.hosted, definition, () => []).push(inputs);
  }

  #onLoading([kind, file, other]: LoadingEvent): void {
    if (kind === 'compiled') this.#recordOf(file).compiledFrom = other;
    else if (other !== file && !isOwnFile(other)) {
      this.#imported.add(other);
      if (!isOwnFile(file)) this.#recordOf(file).imports.add(other);
    }
  }

  #recordOf(file: string): ModuleRecord {
    return entryOf(this.modules, file, () => new ModuleRecord());
  }

  #attribute(note: (effects: Effects) => unknown, kind: 'read' | 'start'): void {
    const stack = captureFrames().map((frame) => ({ frame, file: fileOf(frame) }));
    // The frames of the recording itself come first.
    const start = stack.findIndex(({ file }) => WRAPPERS.test(file));
    const frames = stack.slice(start).filter(({ file }) => file && !WRAPPERS.test(file));
    if (kind === 'read' && NODES_OWN_READS.test(frames[0]?.file ?? '')) return;
    const callers = frames.filter(({ file }) => isAbsolute(file));
    const origin = origins().currentOrigin();
    const theirs = callers.filter(({ file }) => !isOwnFile(file));
    const isOurs = callers.length > 0 && isOwnFile(callers[0]!.file);
    if (isOurs && !origin && (kind === 'read' || theirs.length === 0)) return;

    if (origin) note(this.#effectsOf(origin));
    this.catchUp();
    // A fixture's own reads count for its users, and not for all who import its class.
    const home = origin && 'definition' in origin ? origin.definition.file : undefined;
    let isOwned = origin !== undefined;
    for (const { frame, file } of theirs) {
      if (isTopLevel(frame) || (!origin && isInputModule(file))) note((this.#recordOf(file).onLoad ??= new Effects()));
      else if (isInputModule(file) && file !== home) note((this.#recordOf(file).inCalls ??= new Effects()));
      else continue;
      // A module that is still being required is not known as imported yet, but will be.
      isOwned ||= this.#imported.has(file) || isTopLevel(frame);
    }
    if (!isOwned) note(this.unowned);
  }

  #effectsOf(origin: Origin): Effects {
    return entryOf(this.#effects, origin, () => {
      const effects = new Effects();
      this.onOrigin?.(origin, effects);
      return effects;
    });
  }
}

function fileOf(frame: NodeJS.CallSite): string {
  const name = frame.getFileName() ?? '';
  return name.startsWith('file:') ? fileURLToPath(name) : name;
}

function isTopLevel(frame: NodeJS.CallSite): boolean {
  return frame.getEnclosingLineNumber() === 1 && frame.getEnclosingColumnNumber() === 1 && !frame.getFunctionName();
}
