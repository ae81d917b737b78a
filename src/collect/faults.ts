import { messageOf, UsageError, type Subject } from '../model/errors';

/** Carries what one of the user's functions threw up to `faultFrom`, with the words for that function. */
export class ThrownBy {
  constructor(
    readonly source: string,
    readonly error: unknown,
  ) {}
}

export function callUser<Result>(call: () => Result, source: () => string): Result {
  try {
    return call();
  } catch (error) {
    throw new ThrownBy(source(), error);
  }
}

/** What was thrown while `subject` was being collected, as the fault of its tests. */
export function faultFrom(thrown: unknown, subject: Subject): Error {
  const { error, source } = thrown instanceof ThrownBy ? thrown : { error: thrown, source: undefined };
  const isOurs = error instanceof UsageError;
  if (isOurs && error.message.includes('\n  at ')) return error;
  const [problem, ...remedy] = isOurs ? error.message.split('\n') : [messageOf(error)];
  const fault = new UsageError(`${subject.title} could not be worked out: ${problem}`, {
    at: subject.locate(),
    remedy: [...(source ? [`It was thrown by ${source}.`] : []), ...remedy].join('\n'),
  });
  if (!isOurs) fault.cause = error;
  return fault;
}
