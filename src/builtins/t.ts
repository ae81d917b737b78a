import type { BuiltinContext } from '../model/builtin';
import { UsageError } from '../model/errors';

export function setUp({ runnerContext }: BuiltinContext): unknown {
  if (runnerContext !== undefined) return runnerContext;
  throw new UsageError('"t" is the context that the runner gives a test, and there is none here.', {
    remedy: 'Ask for it only in a test that a runner reports.',
  });
}
