import type { TestContext } from 'node:test';
import type { Builtin } from '../model/builtin';
import { withRealFs } from '../platform/real-fs';
// Loaded now, before a test can patch what it holds.
import '../platform/real-process';
import type { Options, WorkerInfo } from '../model/settings';
import type { Cache } from './cache';
import type { Capture } from './capture';
import type { Mocks } from './mock';
import type { MonkeyPatch } from './monkeypatch';

/** What each built-in gives. */
export interface BuiltinValues {
  /** The runner's own test context, for subtests, snapshots and diagnostics. */
  t: TestContext;
  /** The config's options, as given on the command line. */
  options: Options;
  /** This process's index among the run's live test processes, and the id of the run. */
  worker: WorkerInfo;
  /** A new empty directory. It is removed afterwards, unless a test failed. */
  tmpPath: string;
  /** Changes properties, exports, the environment and the current directory, until teardown. */
  monkeypatch: MonkeyPatch;
  /** node:test's mocks and fake timers, restored at teardown. */
  mock: Mocks;
  /** Reads what was written to stdout and stderr. */
  capture: Capture;
  /** JSON values that are kept between runs. */
  cache: Cache;
}

/** Every test process loads this list, so a built-in's own file is loaded only when it is first asked for. */
function builtin(name: keyof BuiltinValues, summary: string, load: () => Pick<Builtin, 'setUp'>): Builtin {
  let loaded: Pick<Builtin, 'setUp'> | undefined;
  return { name, summary, setUp: (context) => withRealFs(() => (loaded ??= load()).setUp(context)) };
}

export const BUILTINS: readonly Builtin[] = [
  { ...builtin('t', "The runner's own test context", () => require('./t')), functionScopeOnly: true },
  builtin('options', "The config's options, as given on the command line", () => require('./options')),
  builtin('worker', 'The index of this test process, and the id of the run', () => require('./worker')),
  builtin('tmpPath', 'A new empty directory, kept when a test failed', () => require('./tmp-path')),
  builtin('monkeypatch', 'Changes properties, exports and the environment', () => require('./monkeypatch')),
  builtin('mock', "node:test's mocks and fake timers, restored afterwards", () => require('./mock')),
  builtin('capture', 'Reads what was written to stdout and stderr', () => require('./capture')),
  builtin('cache', 'JSON values that are kept between runs', () => require('./cache')),
];
