import { briefMessageOf, UsageError } from '../model/errors';
import { describeFixture } from '../model/failure';
import { placeInNote } from '../model/stack';
import type { Attempt } from './attempt';
import type { Instance } from './instance';
import type { Store } from './store';
import type { Deadline } from './waits';

class TimeoutError extends UsageError {
  constructor(...args: ConstructorParameters<typeof UsageError>) {
    super(...args);
    this.name = 'TimeoutError';
    this.stack = this.stack!.replace('UsageError', this.name);
  }
}

/** The time limit of a fixture's set-up, or of one of its clean-ups. */
export function deadlineOf(instance: Instance, store: Store): Deadline {
  const { timeout, name, locate } = instance.definition;
  const ms = timeout ?? store.environment.settings.fixtureTimeout;
  return {
    ms,
    stated: timeout !== undefined,
    expire() {
      const remedy = 'If it needs longer, say so with @timeout(ms) on the fixture.';
      const error = new TimeoutError(`"${name}" timed out after ${ms} ms.`, { at: locate?.(), remedy });
      instance.abort(error);
      return error;
    },
    onLateError: (error) =>
      store.note(noteOnLateError(describeFixture(instance.info), error), instance.lifetime.attempt),
  };
}

/** The time limit of a test's body. Without `@timeout`, it is that of the settings, and else the runner's. */
export function deadlineOfBody(attempt: Attempt, store: Store): Deadline | undefined {
  const { marks, locate, suiteName, name } = attempt.testCase;
  const [ofSettings, ofRunner] = [store.environment.settings.timeout, attempt.runner.timeout];
  if ((marks.timeout ?? ofSettings ?? ofRunner) === undefined) return undefined;
  const byDefault = (): number | undefined => (attempt.runner.timeout === ofRunner ? ofSettings : undefined);
  return {
    // Read late: a Mocha test may change its limit in its first statement.
    get ms() {
      return marks.timeout ?? byDefault() ?? (attempt.runner.timeout || Infinity);
    },
    stated: true,
    expire() {
      const limit = byDefault() ? "--timeout or the config's timeout" : "the runner's limit";
      const remedy = `If it needs longer, raise ${marks.timeout ? 'its @timeout' : `${limit}, or give it a @timeout`}.`;
      const error = new TimeoutError(`${attempt.title} timed out after ${this.ms} ms.`, { at: locate(), remedy });
      attempt.abortSignals(error);
      return error;
    },
    onLateError: (error) => store.note(noteOnLateError(`${suiteName}.${name}`, error), attempt),
  };
}

/** The time limit of a hook that a test gave to its runner's context. */
export function deadlineOfHook({ title, testCase }: Attempt, store: Store): Deadline {
  const ms = store.environment.settings.fixtureTimeout;
  const remedy = 'If it needs longer, raise --fixture-timeout.';
  const expire = (): Error =>
    new TimeoutError(`A hook of ${title} timed out after ${ms} ms.`, { at: testCase.locate(), remedy });
  return { ms, stated: false, expire };
}

function noteOnLateError(who: string, error: unknown): string {
  return `After it had timed out, ${who} failed with: ${briefMessageOf(error)}${placeInNote(error)}`;
}
