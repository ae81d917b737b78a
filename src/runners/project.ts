import { BUILTINS } from '../builtins';
import { Collector } from '../collect/collector';
import type { RunEvent } from '../model/events';
import { withRealFs } from '../model/real-fs';
import type { Settings } from '../model/settings';
import type { Class } from '../model/values';
import { scheduleOf, type Schedule, type Selection } from '../plan/schedule';
import { Engine } from '../run/engine';

/** The stages for the test files of one config. Each config has a session scope of its own. */
export class Project {
  readonly collector: Collector;
  readonly engine: Engine;

  constructor(
    readonly settings: Settings,
    emit: (event: RunEvent) => void,
    dry: boolean | undefined,
  ) {
    this.collector = new Collector(settings);
    this.engine = new Engine({
      settings,
      emit,
      dry,
      runId: () => late(() => require('../host/run-environment') as typeof import('../host/run-environment')).runId(),
      worker: () =>
        late(() => require('../host/link') as typeof import('../host/link'))
          .linkToRun()
          .worker(),
      spawn: (...args) =>
        late(() => require('../process/spawn') as typeof import('../process/spawn')).spawnInGroup(...args),
    });
  }

  schedule(classes: readonly Class[], selection: Selection): Promise<Schedule> {
    return scheduleOf(classes, this.collector, BUILTINS, selection);
  }
}

/** Most test processes need none of these modules, and by the time one does, a test may have mocked `fs`. */
const late = withRealFs;
