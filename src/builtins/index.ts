import type { TestContext } from 'node:test';
import type { Builtin, BuiltinContext } from '../model/builtin';
import { UsageError } from '../model/errors';
import type { Options, WorkerInfo } from '../model/settings';
import { lazy } from '../platform/lazy';
// Loaded now, before a test can patch what it holds.
import '../platform/real-process';
import type { Cache } from './cache';
import type { Capture } from './capture';
import type { Mocks } from './mock';
import type { MonkeyPatch } from './monkeypatch';
import { wrongCall } from './refusals';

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

/** Every test process loads this list, so a built-in with a file of its own is loaded when it is first asked for. */
function builtin(name: keyof BuiltinValues, summary: string, load: () => Pick<Builtin, 'setUp'>): Builtin {
  const loaded = lazy(load);
  return { name, summary, setUp: (context) => loaded().setUp(context) };
}

export const BUILTINS: readonly Builtin[] = [
  { name: 't', summary: "The runner's own test context", setUp: testContext, widestScope: 'function' },
  { name: 'options', summary: "The config's options, as given on the command line", setUp: optionValues },
  {
    name: 'worker',
    summary: 'The index of this test process, and the id of the run',
    setUp: workerInfo,
    widestScope: 'session',
  },
  builtin('tmpPath', 'A new empty directory, kept when a test failed', () => require('./tmp-path')),
  builtin('monkeypatch', 'Changes properties, exports and the environment', () => require('./monkeypatch')),
  builtin('mock', "node:test's mocks and fake timers, restored afterwards", () => require('./mock')),
  builtin('capture', 'Reads what was written to stdout and stderr', () => require('./capture')),
  builtin('cache', 'JSON values that are kept between runs', () => require('./cache')),
];

function testContext({ runnerContext }: BuiltinContext): unknown {
  if (runnerContext !== undefined) return runnerContext;
  const remedy = 'Ask for it only in a test that a runner reports.';
  throw new UsageError('"t" is the context that the runner gives a test, and there is none here.', { remedy });
}

function optionValues({ settings }: BuiltinContext): Options {
  return settings.options;
}

function workerInfo(context: BuiltinContext): unknown {
  if (context.request.scope !== 'session') return context.worker();
  const get = (): never => {
    const problem = 'A session fixture serves every process of the run, so it has no worker.index.';
    throw wrongCall(problem, "Read only worker.runId, or give the fixture @scope('worker').");
  };
  // Not enumerable, so that the value can still be printed and copied.
  return Object.defineProperty({ runId: context.runId }, 'index', { get });
}
