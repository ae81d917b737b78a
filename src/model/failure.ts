import { inspect } from 'node:util';
import { messageOf, stackAt, UsageError } from './errors';
import type { Failure, InstanceInfo } from './events';
import { formatLocation } from './location';
import { userFrames, userStack } from './stack';

/** `"store" (module scope, test/fixtures.ts:12)` */
export function describeFixture({ name, scope, paramId, locate }: Omit<InstanceInfo, 'id'>): string {
  const place = locate ? formatLocation(locate()) : 'built in';
  return `"${name}${paramId === undefined ? '' : `[${paramId}]`}" (${scope} scope, ${place})`;
}

/** One line that says where a failure happened. */
export function describeFailure({ phase, fixture, prerequisite, afterCase }: Failure): string {
  if (phase === 'plan' && prerequisite === undefined) return 'Planning failed';
  if (afterCase !== undefined) return `Something that ${afterCase} started failed after that test had ended`;
  if (!fixture) return prerequisite === undefined ? 'The test failed' : `The prerequisite ${prerequisite} failed`;
  const named = describeFixture(fixture);
  const what =
    phase === 'setup'
      ? `The set-up of ${named}`
      : phase === 'teardown'
        ? `The teardown of ${named}`
        : `Something that ${named} started`;
  return `${what} failed${prerequisite === undefined ? '' : ` for the prerequisite ${prerequisite}`}`;
}

/**
 * The one error that a runner is given for a list of failures. The test's own error goes as it is, so that the
 * runner can show its diff.
 */
export function errorOf(failures: readonly Failure[]): Error {
  const [first] = failures;
  if (failures.length === 1 && !first!.fixture && !first!.prerequisite && !first!.afterCase && isError(first!.error)) {
    const chain = new Set<unknown>([first!.error]);
    for (const link of chain) {
      if (!isError(link)) continue;
      Reflect.set(link, 'stack', userStack(link.stack));
      chain.add(link.cause);
    }
    return first!.error;
  }
  const text = failures.map((failure) => `${describeFailure(failure)}: ${spellOut(failure.error)}`).join('\n\n');
  const error = new Error(failures.length > 1 ? `${failures.length} errors.\n\n${text}` : text);
  error.stack = stackAt(error, failures.find(({ fixture }) => fixture?.locate)?.fixture!.locate!());
  return error;
}

function isError(value: unknown): value is Error & { stack: string } {
  const { stack, message } = Object(value) as Error;
  return typeof stack === 'string' && typeof message === 'string';
}

/** An error with its user's frames, and with the errors inside it. */
function spellOut(error: unknown, seen: Set<unknown> = new Set()): string {
  if (error instanceof UsageError) return error.message;
  if (!isError(error)) return typeof error === 'object' && error ? `${inspect(error)} was thrown` : messageOf(error);
  seen.add(error);
  const { errors, error: later, suppressed, code } = error as Error & Record<string, unknown>;
  const inner = [error.cause, ...(Array.isArray(errors) ? errors : []), later, suppressed];
  const causes = inner.filter((one) => one !== undefined && !seen.has(one));
  return [
    `${error.name}${typeof code === 'string' ? ` [${code}]` : ''}: ${error.message.trimEnd()}`,
    ...userFrames(error.stack).filter((frame) => !error.message.includes(frame)),
    ...causes.map((cause) => `  Caused by ${spellOut(cause, seen).replaceAll('\n', '\n  ')}`),
  ].join('\n');
}
