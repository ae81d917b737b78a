// `request.beforeReuse`: a wide fixture resets or checks its instance before the next test gets it.
import { briefMessageOf } from '../model/errors';
import { describeFixture } from '../model/failure';
import { isThenable } from '../model/values';
import { Attempt } from './attempt';
import { deadlineOf } from './deadline';
import type { Instance, Requester } from './instance';
import { callAs } from './origin';
import type { Store } from './store';
import type { Task } from './task';

/** Says whether a live instance can serve this requester. A warm one is checked by its keeper, once in each run. */
export function* prepareReuse(live: Instance, requester: Requester, store: Store): Task<boolean> {
  const reuse = live.reuse!;
  yield* store.changes.until(() => reuse.state !== 'running');
  if (reuse.state === 'failed' || live.state === 'closing' || live.state === 'down') return false;
  if (live.state !== 'up' || live.definition.scope === 'warm' || !isDue(live, requester, store)) return true;
  const problem = yield* runBeforeReuse(live, store);
  if (problem === undefined) return true;
  const attempt = requester instanceof Attempt ? requester : undefined;
  store.note(`Set up ${describeFixture(live.info)} anew: ${problem}`, attempt);
  return false;
}

/** Calls the functions in their order, and says what is wrong if one throws. */
export function* runBeforeReuse(instance: Instance, store: Store): Task<string | undefined> {
  const { reuse } = instance;
  if (!reuse) return undefined;
  reuse.state = 'running';
  try {
    for (const step of reuse.steps) {
      const result = callAs(instance, instance.context, step);
      if (isThenable(result)) yield store.waits.for(result, instance, deadlineOf(instance, store));
    }
    reuse.state = 'idle';
    return undefined;
  } catch (error) {
    reuse.state = 'failed';
    return `its beforeReuse failed: ${briefMessageOf(error)}`;
  } finally {
    store.changes.announce();
  }
}

function isDue(live: Instance, requester: Requester, store: Store): boolean {
  const scenario = requester.testCase?.scenario;
  if (live.requester === requester || (scenario && live.requester.testCase?.scenario === scenario)) return false;
  return !store.isInUseBeside(requester, live);
}
