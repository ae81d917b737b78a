import { diffLines } from './diff';
import { innerErrors, messageLines, propertyLines } from './error-text';
import { whereItFailed } from './names';
import type { ErrorRecord, FailureRecord } from './records';
import { unpainted } from './terminal';
import { indented, paragraphs, printable, printableLines } from './text';

/** The error that node:test would hand its reporters. TAP prints only a message and a stack, so they hold it all. */
export function nodeError(failures: readonly FailureRecord[]): Error {
  const [first, ...others] = failures;
  if (!first) return testFailure('testCodeFailure', 'test failed');
  const { name = 'Error', code, frames, message } = first.error;
  const [headline, ...rest] = printableLines(message);
  const isBody = first.phase === 'body' && first.prerequisite === undefined;
  const text = paragraphs(
    [isBody ? headline! : `Failed ${whereItFailed(first)}: ${headline}`, ...rest],
    details(first.error),
    ...others.map((failure) => [`Also failed ${whereItFailed(failure)}:`, ...indented(inFull(failure.error))]),
  ).join('\n');
  const cause = Object.assign(new Error(text), code === undefined ? {} : { code });
  Object.defineProperty(cause, 'name', { value: printable(name) });
  cause.stack = [`${cause.name}: ${text}`, ...indented(frames.map(printable), '    ')].join('\n');
  return testFailure('testCodeFailure', cause);
}

export function testFailure(failureType: 'testCodeFailure' | 'subtestsFailed', cause: Error | string): Error {
  const error = new Error(typeof cause === 'string' ? cause : cause.message);
  error.stack = `Error [ERR_TEST_FAILURE]: ${error.message.split('\n', 1)[0]}`;
  return Object.assign(error, { code: 'ERR_TEST_FAILURE', failureType, cause });
}

function details(error: ErrorRecord): string[] {
  return paragraphs(
    propertyLines(error),
    error.compared ? diffLines(error.compared.actual, error.compared.expected, unpainted) : [],
    ...innerErrors(error).map(([label, inner]) => [label, ...indented(inFull(inner))]),
  );
}

function inFull(error: ErrorRecord): string[] {
  return paragraphs([...messageLines(error), ...error.frames.map(printable)], details(error));
}
