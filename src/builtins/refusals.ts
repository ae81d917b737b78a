import type { BuiltinContext } from '../model/builtin';
import { caller } from '../model/stack';
import { UsageError } from '../model/errors';

/** An error for a wrong call of a built-in, which points at that call. */
export function wrongCall(problem: string, remedy?: string): UsageError {
  return new UsageError(problem, { at: caller(), remedy });
}

export function refuseWhenConcurrent({ concurrent }: BuiltinContext, name: string): void {
  if (!concurrent) return;
  throw wrongCall(
    `${name} changes the whole process, so it cannot be used by a test of a concurrent suite.`,
    "Move the test to a suite without `concurrency`, or use it in a fixture with @scope('class').",
  );
}
