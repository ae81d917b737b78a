// Cases as a runner is given them.
import type { Case } from '../model/case';
import type { CaseResult } from '../model/events';
import { formatLocation, type Location } from '../model/location';
import { andThen, type MaybePromise } from '../model/values';
import { NativePromise } from '../platform/promises';
import { errorOf, notesOf } from '../report/for-runners';
import type { Engine } from '../run/engine';
import type { RunnerTest } from '../run/environment';
import type { Entry, Group, Report } from './adapter';
import type { Guard } from './guard';

/** The lines to show beside a test. Our own report has other ways to get the evidence. */
export type NotesFor = (result: CaseResult, testCase: Case) => readonly string[];

const forever = (): Promise<never> => new NativePromise(() => {});

export class CaseEntry implements Entry {
  readonly name: string;
  readonly timeout: number | undefined;
  readonly marked: Entry['marked'];

  /** After the guard's signal no case ends, as the runner sees it, so it starts no other test, plain ones included. */
  constructor(
    readonly testCase: Case,
    private readonly engine: Engine,
    private readonly guard?: () => Guard | undefined,
    private readonly notesFor: NotesFor = notesOf,
  ) {
    const { skip, todo, timeout } = testCase.marks;
    this.name = testCase.name;
    this.timeout = timeout ?? engine.environment.settings.timeout;
    this.marked = skip !== undefined ? 'skipped' : todo !== undefined ? 'todo' : undefined;
  }

  readonly locate = (): Location => this.testCase.locate();

  readonly run = (test?: RunnerTest): MaybePromise<Report> => {
    if (this.guard?.()?.interrupted) return forever();
    return andThen(this.engine.runCase(this.testCase, test), (result) => {
      const { status, failures, reason } = result;
      const notes = this.notesFor(result, this.testCase);
      const report = { status, reason, notes, error: failures.length ? errorOf(failures) : undefined };
      const guard = this.guard?.();
      if (!guard?.interrupted) return report;
      const lines = [report.error?.message ?? [], notes].flat();
      if (lines.length) guard.say(`${this.name} (${formatLocation(this.locate())}): ${lines.join('\n')}`);
      return forever();
    });
  };
}

export function hasOnly(entry: Entry): boolean {
  return entry instanceof CaseEntry && entry.testCase.marks.only === true;
}

/** Stands in for a file's cases. Runners take a file without tests for a fault of its own, which would hide the real one. */
export function placeholderGroup(file: string, name: string, report: Report): Group {
  const locate: Entry['locate'] = () => ({ file, line: 1, column: 1 });
  const marked = report.status === 'skipped' ? 'skipped' : undefined;
  const entry: Entry = { name, timeout: undefined, marked, locate, run: () => report };
  return { name: 'testjig', file, concurrency: 1, entries: [entry], locate, end() {} };
}
