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

/** The time limit of a fixture's set-up, or of one of its clean-ups. */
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

/** The time limit of a test's body. Without `@timeout`, it is the runner's. */
export function deadlineOfBody(attempt: Attempt): Deadline | undefined {
  const { marks, locate } = attempt.testCase;
  if (marks.timeout === undefined && attempt.runner.timeout === undefined) return undefined;
  return {
    // Read late: a Mocha test may change its limit in its first statement.
    get ms() {
      return marks.timeout ?? (attempt.runner.timeout || Infinity);
    },
    stated: true,
    expire() {
      const remedy = `If it needs longer, raise ${marks.timeout ? 'its @timeout' : "the runner's limit, or give it a @timeout"}.`;
      const error = new TimeoutError(`${attempt.title} timed out after ${this.ms} ms.`, { at: locate(), remedy });
      attempt.abortSignals(error);
      return error;
    },
  };
}
