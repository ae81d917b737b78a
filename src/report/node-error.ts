import { printable } from '../model/ids';
import type { Location } from '../model/location';
import { diffLines } from './diff';
import { innerErrors, messageLines, propertyLines } from './error-text';
import { whereItFailed } from './names';
import type { ErrorRecord, FailureRecord } from './records';
import { unpainted } from './terminal';
import { indented, paragraphs, printableLines } from './text';

/** The error that node:test would hand its reporters. TAP prints only a message and a stack, so they hold it all. */
export function nodeError(failures: readonly FailureRecord[], location: Location | undefined): Error {
  const [first, ...others] = failures;
  if (!first) return testFailure('testCodeFailure', 'test failed');
  const { name = 'Error', code, message, properties } = first.error;
  const [headline, ...rest] = printableLines(message);
  const isBody = first.phase === 'body' && first.prerequisite === undefined;
  // A stack comes after the whole message, where it would be taken for that of the last error.
  const [inMessage, inStack] = others.length > 0 ? [first.error.frames, []] : [[], first.error.frames];
  const text = paragraphs(
    [
      isBody ? headline! : `Failed ${whereItFailed(first)}: ${headline}`,
      ...rest,
      ...indented(inMessage.map(printable)),
    ],
    details({ ...first.error, properties: properties?.filter((line) => !(code && line.startsWith('code: '))) }),
    ...others.map((failure) => [`Also failed ${whereItFailed(failure)}:`, ...indented(inFull(failure.error))]),
  ).join('\n');
  const frames =
    inStack.length === 0 && location ? [`at ${location.file}:${location.line}:${location.column}`] : inStack;
  const cause = Object.assign(errorNamed(printable(name), text), code === undefined ? {} : { code });
  cause.stack = [`${cause.name}: ${text}`, ...indented(frames.map(printable), '    ')].join('\n');
  return testFailure('testCodeFailure', cause);
}

/** Node prints an error under the name of its class. */
function errorNamed(name: string, message: string): Error {
  class Named extends Error {}
  for (const holder of [Named, Named.prototype]) Object.defineProperty(holder, 'name', { value: name });
  return new Named(message);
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
