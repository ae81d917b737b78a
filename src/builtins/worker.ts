import type { BuiltinContext } from '../model/builtin';
import type { WorkerInfo } from '../model/settings';
import type { MaybePromise } from '../model/values';
import { wrongCall } from './refusals';

export function setUp(context: BuiltinContext): MaybePromise<WorkerInfo> {
  if (context.request.scope !== 'session') return context.worker();
  // Not enumerable, so that the value can still be printed and copied.
  return Object.defineProperty({ runId: context.runId } as WorkerInfo, 'index', { get: refuseIndex });
}

function refuseIndex(): never {
  throw wrongCall(
    'A session fixture serves every process of the run, so it has no worker.index.',
    "Read only worker.runId, or give the fixture @scope('worker').",
  );
}
