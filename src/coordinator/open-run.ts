import { supervise } from './coordinator';
import { errorOf } from '../model/failure';
import { outlastWorkers } from './open-run-signals';
import type { Run } from '../worker/adapter';

export function openRun(): Run {
  const supervisor = supervise();
  let release: (() => void) | undefined;
  return {
    guard: () => void (release ??= outlastWorkers(supervisor)),
    async close() {
      const failures = await supervisor.close();
      release?.();
      if (failures.length) throw errorOf(failures);
    },
  };
}
