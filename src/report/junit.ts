import { printable } from '../model/ids';
import { pathInRepository, shortPath } from '../model/location';
import { groupsOf } from '../model/lists';
import { withRealFs } from '../platform/real-fs';
import { now } from '../platform/timers';
import { messageLines } from './error-text';
import { failureLines, subjectOf, testDetails } from './failures';
import type { FailureRecord, Reporter, ReportOptions, RunEnd, RunFailure, TestEnd } from './records';
import { unpainted } from './terminal';
import { printableLines } from './text';

type Attributes = Record<string, string | number | undefined>;

/** A test, or a failure of the run, which CI would not show unless it stood in a `testcase`. */
interface TestCase {
  readonly suite: string;
  readonly outcome?: 'failure' | 'error' | 'skipped';
  readonly duration: number;
  readonly xml: string;
}

/** The suite of what belongs to no test file. */
const RUN = 'testjig';
const IMAGE = /\.(?:png|jpe?g|gif|webp)$/i;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** JUnit XML as Jenkins and GitLab read it: a `testsuite` for each file, and none inside another. */
export function junitReporter(stream: ReportOptions['stream']): Reporter {
  const write = stream.write.bind(stream);
  const started = now();
  // GitLab looks for files from there, wherever the run started.
  const repository = process.env.CI_PROJECT_DIR || undefined;
  const tests: TestEnd[] = [];
  const errors: RunFailure[] = [];
  let outsideTests = '';
  return {
    needs: { locations: true },
    report(record) {
      if (record.type === 'test-end') tests.push(record);
      else if (record.type === 'failure') errors.push(record);
      else if (record.type === 'output' && !record.isRoutine) outsideTests += record.text;
    },
    end(run) {
      // The lines around a failure are read from its source, and a test may have left `fs` mocked.
      const cases = withRealFs(() => [
        ...tests.map((test) => caseOfTest(test, repository)),
        ...[...errors, ...interruption(run)].map((error, index) =>
          caseOfError(error, index === 0 ? outsideTests : '', repository),
        ),
      ]);
      const suites = groupsOf(cases, ({ suite }) => suite).map((inSuite) => {
        const totals = { ...totalsOf(inSuite), skipped: count(inSuite, 'skipped') };
        const time = seconds(inSuite.reduce((sum, { duration }) => sum + duration, 0));
        const children = inSuite.map(({ xml }) => xml);
        return element('testsuite', { name: inSuite[0]!.suite, ...totals, time }, children, 1);
      });
      const root = element('testsuites', { name: RUN, ...totalsOf(cases), time: seconds(now() - started) }, suites, 0);
      write(`<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`);
    },
  };
}

/** A report of a run that was cut short must not look like that of one which passed. */
function interruption({ stopped }: RunEnd): RunFailure[] {
  if (!stopped || stopped.startsWith('stopped after')) return [];
  return [
    {
      type: 'failure',
      failure: { phase: 'process', error: { message: `The run ended early: ${stopped}`, frames: [] } },
    },
  ];
}

function caseOfTest(test: TestEnd, repository: string | undefined): TestCase {
  const { name, suites, status, duration, location, reason, notes = [], failures = [] } = test;
  const artifacts = [...failures.flatMap(({ evidence }) => evidence?.artifacts ?? []), ...(test.artifacts ?? [])];
  const suite = shortPath(test.file);
  const outcome = status === 'passed' ? undefined : status === 'failed' ? 'failure' : 'skipped';
  const children: string[] = [];
  if (outcome === 'failure') {
    const details = testDetails({ ...test, output: undefined }, unpainted);
    children.push(textElement('failure', summaryOf(failures[0]), details));
  } else if (outcome) {
    const message = status === 'todo' ? `todo${reason ? `: ${reason}` : ''}` : reason;
    children.push(element('skipped', { message }, [], 3));
  }
  const printed = outcome === 'failure' ? (test.output ?? '') : notes.join('\n');
  const attributes = {
    name,
    classname: suites.join(' > ') || suite,
    file: pathInRepository(location?.file ?? test.file, repository),
    line: location?.line,
    time: seconds(duration),
  };
  return {
    suite,
    outcome,
    duration,
    xml: element('testcase', attributes, [...children, ...output(printed, artifacts, repository)], 2),
  };
}

function caseOfError(error: RunFailure, printed: string, repository: string | undefined): TestCase {
  const location = error.failure.fixture?.location;
  const file = location?.file ?? error.file;
  const suite = error.file === undefined ? RUN : shortPath(error.file);
  const name = `error ${subjectOf(error)}`;
  const attributes = {
    name,
    classname: suite,
    file: file && pathInRepository(file, repository),
    line: location?.line,
    time: seconds(0),
  };
  const children = [
    textElement('error', summaryOf(error.failure), failureLines(error.failure, unpainted)),
    ...output(printed, error.failure.evidence?.artifacts ?? [], repository),
  ];
  return { suite, outcome: 'error', duration: 0, xml: element('testcase', attributes, children, 2) };
}

function summaryOf(failure: FailureRecord | undefined): Attributes {
  return { message: failure && messageLines(failure.error)[0], type: failure?.error.name };
}

/** CI attaches the files that are named in this way, so what a test has printed must not name one. */
function output(printed: string, artifacts: readonly string[], repository: string | undefined): string[] {
  const lines = [
    ...(printed.trim() ? printableLines(printed) : []).map((line) =>
      line.replaceAll('[[ATTACHMENT|', '[[ATTACHMENT |'),
    ),
    ...screenshotFirst(artifacts).map((path) => `[[ATTACHMENT|${printable(pathInRepository(path, repository))}]]`),
  ];
  return lines.length > 0 ? [textElement('system-out', {}, lines)] : [];
}

/** GitLab shows only the first attachment, as the test's screenshot. The last image is that of the last attempt. */
function screenshotFirst(artifacts: readonly string[]): readonly string[] {
  const image = artifacts.findLast((path) => IMAGE.test(path));
  return image === undefined ? artifacts : [image, ...artifacts.filter((path) => path !== image)];
}

function totalsOf(cases: readonly TestCase[]): Attributes {
  return { tests: cases.length, failures: count(cases, 'failure'), errors: count(cases, 'error') };
}

function count(cases: readonly TestCase[], wanted: TestCase['outcome']): number {
  return cases.filter(({ outcome }) => outcome === wanted).length;
}

function seconds(ms: number): string {
  return (Math.max(ms, 0) / 1000).toFixed(3);
}

function element(name: string, attributes: Attributes, children: readonly string[], depth: number): string {
  const indent = '  '.repeat(depth);
  const start = indent + startTag(name, attributes);
  return children.length === 0 ? `${start}/>` : `${start}>\n${children.join('\n')}\n${indent}</${name}>`;
}

function textElement(name: string, attributes: Attributes, lines: readonly string[]): string {
  return `      ${startTag(name, attributes)}>${lines.map(escaped).join('\n')}</${name}>`;
}

function startTag(name: string, attributes: Attributes): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${given.map(([key, value]) => ` ${key}="${escaped(String(value))}"`).join('')}`;
}

/** `printable` spells out every character that XML forbids. */
function escaped(text: string): string {
  return text.replace(/[^\t]+/g, printable).replace(/[&<>"]/g, (character) => ENTITIES[character]!);
}
