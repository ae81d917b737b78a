// Failures where the report is another runner's: as the one error that it takes, or on stderr when it has no place left.
import { operandsOf, stackAt, tryTo, UsageError } from '../model/errors';
import type { CaseResult, Failure } from '../model/events';
import { describeFailure, describeFixture } from '../model/failure';
import { userStack } from '../model/stack';
import { failForGood } from '../platform/exit-code';
import { lazy } from '../platform/lazy';
import { failureRecord, isError } from './error-record';
import type { ErrorRecord, FailureRecord, FixtureRecord, Message } from './records';

const diffs = lazy(() => require('./diff') as typeof import('./diff'));
const evidenceText = lazy(() => require('./evidence') as typeof import('./evidence'));

/** The lines to show beside a test. They hold the evidence too, so that the test's own error can stay as it is. */
export function notesOf({ notes, evidence, failures }: CaseResult): readonly string[] {
  if (!evidence) return notes;
  const operands = isTestsOwnError(failures)
    ? operandsOf(failures[0]!.error).map((line) => `assert: ${line.trim()}`)
    : [];
  return [...operands, ...evidenceText().evidenceNotes(evidence), ...notes];
}

/** Then the runner is given the error as it was thrown, so that it can show its own diff. */
function isTestsOwnError([first, ...others]: readonly Failure[]): boolean {
  if (!first || others.length > 0) return false;
  return !first.fixture && !first.prerequisite && !first.afterCase && isError(first.error);
}

export function errorOf(failures: readonly Failure[]): Error {
  if (!isTestsOwnError(failures)) return errorOfRecords(failures.map(failureRecord));
  const error = failures[0]!.error as Error;
  const chain = new Set<unknown>([error]);
  for (const link of chain) {
    if (!isError(link)) continue;
    // Without a stack, node:test prints nothing of an error. It may also be frozen, or have a setter that throws.
    tryTo(() => (link.stack = userStack(String(link.stack ?? stackAt(link, undefined)))));
    chain.add(link.cause);
  }
  return error;
}

export function errorOfRecords(failures: readonly FailureRecord[]): Error {
  const text = failures.map(inFull).join('\n\n');
  const error = new Error(failures.length > 1 ? `${failures.length} errors.\n\n${text}` : text);
  error.stack = stackAt(error, failures.find(({ fixture }) => fixture?.location)?.fixture!.location);
  return error;
}

function inFull(failure: FailureRecord): string {
  const evidence = failure.evidence ? evidenceText().evidenceNotes(failure.evidence) : [];
  return [`${describeFailure(failure)}: ${spellOut(failure.error)}`, ...evidence].join('\n');
}

/** An error with its user's frames, and with the errors inside it. */
function spellOut({ name, code, message, frames, compared, cause, errors = [], isOurs }: ErrorRecord): string {
  if (name === undefined || isOurs) return message;
  return [
    `${name}${code === undefined ? '' : ` [${code}]`}: ${message.trimEnd()}`,
    ...(compared ? diffs().diffLines(compared.actual, compared.expected, (_, text) => text) : []),
    ...frames.filter((frame) => !message.includes(frame)).map((frame) => `    ${frame}`),
    ...[cause ?? [], errors].flat().map((inner) => `  Caused by ${spellOut(inner).replaceAll('\n', '\n  ')}`),
  ].join('\n');
}

/** A line for each instance that will not be torn down, the last to come up first. */
export function describeLeft(fixtures: readonly FixtureRecord[]): string {
  return fixtures.reduce((text, fixture) => `Not torn down: ${describeFixture(fixture)}\n${text}`, '');
}

export function printMessage({ type, text }: Message): void {
  process.stderr.write(`testjig: ${type === 'warning' ? 'warning: ' : ''}${text}\n`);
}

/** For a failure that no runner will report. */
export function failProcess({ message }: Error): void {
  process.stderr.write(`${message}\n`);
  failForGood(1);
}

/** `failProcess` for the failures of the hosts, if there are any. */
export function failRun(failures: readonly FailureRecord[]): void {
  if (failures.length > 0)
    failProcess(new UsageError(`\ntestjig: the run has failed. ${errorOfRecords(failures).message}`));
}
