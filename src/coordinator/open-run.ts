import { listenForChildren } from '../platform/runner-children';
import { errorOfRecords } from '../report/for-runners';
import type { Run } from '../worker/adapter';
import { AdoptedWorkers } from './adopted';
import { coordinate, type Coordinator } from './coordinator';

/** A run of Mocha, Vitest, Jest, or any runner that forks its workers. */
export function openRun(): Run {
  const coordinator = coordinate();
  let release: (() => void) | undefined;
  return {
    guard: () => void (release ??= adoptForks(coordinator)),
    async close() {
      const failures = await coordinator.close();
      if (!coordinator.interrupted) release?.();
      if (failures.length > 0) throw errorOfRecords(failures);
    },
  };
}

/** Gives the function that hands the signals back. */
function adoptForks(coordinator: Coordinator): () => void {
  const workers = new AdoptedWorkers(coordinator, () => process.exit(1));
  const stopAdopting = listenForChildren((child) => {
    if (!child.channel) return;
    workers.adopt(child);
    // A runner may add its listeners as late as when it starts a worker.
    workers.signals.silenceOthers();
  });
  workers.signals.silenceOthers();
  return () => {
    stopAdopting();
    workers.signals.stop();
  };
}
