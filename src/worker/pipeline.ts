import { join } from 'node:path';
import { BUILTINS } from '../builtins';
import { Collector } from '../collect/collector';
import { runId } from '../ipc/run-environment';
import type { Settings } from '../model/settings';
import type { Class } from '../model/values';
import { scheduleOf, type Schedule, type Selection } from '../plan/schedule';
import { statOf } from '../platform/files';
import { lazy } from '../platform/lazy';
import { Engine } from '../run/engine';
import type { Environment } from '../run/environment';
import type { Host } from '../run/host';
import { linkToRun } from './link';

const spawning = lazy(() => require('./spawn/spawn') as typeof import('./spawn/spawn'));
const artifactFolders = lazy(() => require('./artifacts') as typeof import('./artifacts'));

export interface PipelineOptions extends Pick<Environment, 'emit' | 'dry'> {
  /** Without it, session fixtures stay in this process. */
  readonly connectHost?: (pipeline: Pipeline, emit: Environment['emit']) => Host | undefined;
}

/** What the engine of a worker, or the store of a host, needs of its process. */
export function environmentOf(settings: Settings, emit: Environment['emit']): Environment {
  const home = join(settings.root, '.testjig', 'artifacts');
  return {
    settings,
    emit,
    runId,
    worker: () => linkToRun().worker(),
    locks: () => linkToRun().locks(),
    spawn: (...args) => spawning().spawnInGroup(...args),
    artifacts: lazy(() => new (artifactFolders().ArtifactFolders)(home)),
    hasOldArtifacts: statOf(home) !== undefined,
  };
}

/** The stages for the test files of one config. Each config has a session scope of its own. */
export class Pipeline {
  readonly collector: Collector;
  readonly engine: Engine;

  constructor(
    readonly settings: Settings,
    { emit, dry, connectHost }: PipelineOptions,
  ) {
    const host = (): Host | undefined => (dry ? undefined : connectHost?.(this, emit));
    this.collector = new Collector(settings);
    this.engine = new Engine({ ...environmentOf(settings, emit), dry, host });
  }

  schedule(classes: readonly Class[], selection: Selection): Promise<Schedule> {
    return scheduleOf(classes, this.collector, BUILTINS, selection);
  }
}
