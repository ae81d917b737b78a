import { supervise } from '../host/supervisor';
import { errorOf } from '../model/failure';
import { outlastWorkers } from '../process/workers';
import type { Run } from './adapter';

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
