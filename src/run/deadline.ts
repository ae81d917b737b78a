import { UsageError } from '../model/errors';
import type { Settings } from '../model/settings';
import type { Attempt } from './attempt';
import type { Instance } from './instance';
import type { Deadline } from './waits';

class TimeoutError extends UsageError {
  constructor(...args: ConstructorParameters<typeof UsageError>) {
    super(...args);
    this.name = 'TimeoutError';
    this.stack = this.stack!.replace('UsageError', this.name);
  }
}

/** Rule 11, for a fixture's set-up or for one of its clean-ups. */
export function deadlineOf(instance: Instance, { fixtureTimeout }: Settings): Deadline {
  const { timeout, name, locate } = instance.definition;
  const ms = timeout ?? fixtureTimeout;
  return {
    ms,
    stated: timeout !== undefined,
    expire() {
      const remedy = 'If it needs longer, say so with @timeout(ms) on the fixture.';
      const error = new TimeoutError(`"${name}" timed out after ${ms} ms.`, { at: locate?.(), remedy });
      instance.abort(error);
      return error;
    },
  };
}

/** Rule 11, for a test's body. Without `@timeout`, the limit is the runner's business. */
export function deadlineOfBody(attempt: Attempt): Deadline | undefined {
  const { marks, locate } = attempt.one;
  const ms = marks.timeout;
  if (ms === undefined) return undefined;
  return {
    ms,
    stated: true,
    expire() {
      const remedy = 'If it needs longer, raise its @timeout.';
      const error = new TimeoutError(`${attempt.title} timed out after ${ms} ms.`, { at: locate(), remedy });
      attempt.abortSignals(error);
      return error;
    },
  };
}
