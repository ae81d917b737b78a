import type { Evidence } from '../model/evidence';
import { instanceName } from '../model/failure';
import { printable } from '../model/ids';
import { groupsOf } from '../model/lists';
import { shortPath, type Location } from '../model/location';
import { toJson } from '../platform/json';
import { errorLines, messageLines } from './error-text';
import { evidenceLines } from './evidence';
import { rerunArgument, titleOf, whereItFailed } from './names';
import type { FailureRecord, RunFailure, TestEnd } from './records';
import type { Paint, Terminal } from './terminal';
import { counted, indented, paragraphs, printableLines } from './text';

const LABEL_WIDTH = 'fixtures  '.length;
const MIN_HEADLINE = 60;
const MAX_OUTPUT_LINES = 1000;

/** Each failure in full. */
export function showFailures(terminal: Terminal, tests: readonly TestEnd[], errors: readonly RunFailure[]): void {
  const { paint } = terminal;
  for (const [first, ...others] of bySharedCause(tests)) terminal.paragraph(testBlock(first!, others.length, paint));
  for (const error of errors) terminal.paragraph(errorBlock(error, paint));
}

/** One line for each failure, so that the end of the report has them all. */
export function listFailures(terminal: Terminal, tests: readonly TestEnd[], errors: readonly RunFailure[]): void {
  const { paint, width } = terminal;
  const line = (label: string, subject: string, failure?: FailureRecord): string => {
    const headline = failure ? messageLines(failure.error)[0]! : '';
    const room = Math.max(width - label.length - subject.length - 7, MIN_HEADLINE);
    const short = headline.length > room + 3 ? `${headline.slice(0, room)}...` : headline;
    return `${paint('red', label)} ${subject}${short && paint('dim', `  ${short}`)}`;
  };
  terminal.paragraph([
    ...tests.map((test) => line('FAILED', titleOf(test), test.failures?.[0])),
    ...errors.map((error) => line('ERROR ', subjectOf(error), error.failure)),
  ]);
}

/** A set-up that throws may fail every test that needs it, and is worth reading once. */
function bySharedCause(tests: readonly TestEnd[]): Iterable<TestEnd[]> {
  return groupsOf(tests, (test) => {
    const isShared = test.failures?.every(({ phase, fixture }) => phase === 'plan' || (phase === 'setup' && fixture));
    return isShared ? toJson(test.failures!.map(({ fixture, error }) => [fixture, error])) : test;
  });
}

function testBlock(test: TestEnd, others: number, paint: Paint): string[] {
  return [heading('FAILED', titleOf(test), paint), ...indented(testDetails(test, paint, others))];
}

/** All that is known of a failed test. `others` have failed with the same error. */
export function testDetails(test: TestEnd, paint: Paint, others = 0): string[] {
  const params = Object.entries(test.params ?? {}).map(([name, value]) => printable(`${name} = ${value}`));
  const fixtures = new Set(test.fixtures?.map((fixture) => `${instanceName(fixture)} (${fixture.scope})`));
  const also = `${counted(others, 'more test')} failed with the same error`;
  const facts = [
    ...labelled('params', params, paint),
    ...labelledEvidence(test, paint),
    ...labelled('fixtures', fixtures.size > 0 ? [[...fixtures].join(', ')] : [], paint),
    ...labelled('attempts', test.attempts ? [String(test.attempts)] : [], paint),
    ...labelled('notes', [...(test.notes ?? []).flatMap(printableLines), ...(others > 0 ? [also] : [])], paint),
    ...labelled('output', outputLines(test.output), paint),
    ...labelled('rerun', [`npx testjig ${rerunArgument(test)}`], paint),
  ];
  const failures = (test.failures ?? []).map((failure) => [
    paint('yellow', `Failed ${whereItFailed(failure)}:`),
    ...failureLines(failure, paint, test.location),
  ]);
  return paragraphs(...failures, facts);
}

function errorBlock(error: RunFailure, paint: Paint): string[] {
  return [heading('ERROR', subjectOf(error), paint), ...indented(failureLines(error.failure, paint))];
}

export function failureLines(
  { error, fixture, evidence = {} }: FailureRecord,
  paint: Paint,
  test?: Location,
): string[] {
  return paragraphs(errorLines(error, paint, fixture?.location ?? test), labelledEvidence(evidence, paint));
}

function labelledEvidence(evidence: Evidence, paint: Paint): string[] {
  return evidenceLines(evidence).flatMap(([label, lines]) => labelled(label, lines, paint));
}

/** `while loading test/a.test.ts` */
export function subjectOf({ failure, file }: RunFailure): string {
  const where = whereItFailed(failure);
  if (file === undefined || failure.fixture) return where;
  return `${where}${failure.phase === 'load' ? '' : ', in'} ${printable(shortPath(file))}`;
}

function heading(label: string, subject: string, paint: Paint): string {
  return `${paint(['bold', 'red'], `── ${label}`)} ${paint('bold', subject)}`;
}

function labelled(label: string, lines: readonly string[], paint: Paint): string[] {
  return lines.map((line, index) =>
    ((index === 0 ? paint('dim', label.padEnd(LABEL_WIDTH)) : ' '.repeat(LABEL_WIDTH)) + line).trimEnd(),
  );
}

function outputLines(output: string | undefined): string[] {
  const lines = output?.trim() ? printableLines(output) : [];
  const cut = lines.length - MAX_OUTPUT_LINES;
  return cut > 0 ? [`(${counted(cut, 'earlier line')} left out; -s shows all)`, ...lines.slice(cut)] : lines;
}
