import { Attempt } from './attempt';
import { emitterOf } from './emitters';
import { isInstance } from './instance';
import { currentOrigin } from './origin';
import type { Store } from './store';

/** Rule 12: finds who is to fail for an error that nothing caught. When no test is, the run fails. */
export function blameStray(error: unknown, running: readonly Attempt[], store: Store): void {
  const origin = emitterOf(error) ?? currentOrigin();
  const instance = isInstance(origin) ? origin : undefined;
  if (instance?.state === 'starting' && instance.abandon) return instance.abandon(error);
  if (instance?.state === 'closing') {
    instance.stray = { error };
    return store.teardown.fail(instance, error);
  }

  // What a wide fixture started serves whichever tests are running.
  const own = origin instanceof Attempt ? origin : instance?.lifetime.attempt;
  const victims = own ? running.filter((attempt) => attempt === own) : running;
  for (const attempt of victims) attempt.cutShort(error, instance?.info);
  if (victims.length) return;
  const afterCase = instance ? undefined : own && `${own.testCase.suiteName}.${own.testCase.name}`;
  store.environment.emit({ type: 'failure', failure: { phase: 'body', error, fixture: instance?.info, afterCase } });
}
