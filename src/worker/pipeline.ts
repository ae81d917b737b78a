import { BUILTINS } from '../builtins';
import { Collector } from '../collect/collector';
import { runId } from '../ipc/run-environment';
import { underDebugger } from '../platform/node-flags';
import { interruptedBy } from '../model/errors';
import type { RunEvent } from '../model/events';
import { withRealFs } from '../platform/real-fs';
import type { Settings } from '../model/settings';
import type { Class } from '../model/values';
import { scheduleOf, type Schedule, type Selection } from '../plan/schedule';
import { Engine } from '../run/engine';
import type { Host } from '../run/host';

const isRunnersChild = process.env.NODE_TEST_CONTEXT !== undefined;

/** The stages for the test files of one config. Each config has a session scope of its own. */
export class Project {
  readonly collector: Collector;
  readonly engine: Engine;

  constructor(
    readonly settings: Settings,
    emit: (event: RunEvent) => void,
    dry: boolean | undefined,
    hosted = false,
  ) {
    this.collector = new Collector(settings);
    this.engine = new Engine({
      settings,
      emit,
      dry,
      host: () => (hosted && !dry ? late(() => this.#host(emit)) : undefined),
      runId,
      worker: () =>
        late(() => require('./link') as typeof import('./link'))
          .linkToRun()
          .worker(),
      spawn: (...args) => late(() => require('./spawn/spawn') as typeof import('./spawn/spawn')).spawnInGroup(...args),
    });
  }

  schedule(classes: readonly Class[], selection: Selection): Promise<Schedule> {
    return scheduleOf(classes, this.collector, BUILTINS, selection);
  }

  /** Under a debugger there is none, so that a breakpoint in a session fixture is hit. */
  #host(emit: (event: RunEvent) => void): Host | undefined {
    const link = (require('./link') as typeof import('./link')).linkToRun();
    // A file of `node --test` that has no supervisor still gets a client, which says what is missing.
    if (underDebugger() || !(link.supervised || isRunnersChild)) return undefined;
    const { HostClient } = require('../host/client') as typeof import('../host/client');
    return new HostClient(link, this.settings.configFile, {
      onWarning: (text) => emit({ type: 'warning', text }),
      onStray: (error, fixture) => this.engine.failRunningFor(error, fixture),
      onEnd: (cause) => {
        this.engine.interrupt(interruptedBy(cause));
        void this.engine.close();
      },
    });
  }
}

/** Most test processes need none of these modules, and by the time one does, a test may have mocked `fs`. */
const late = withRealFs;
