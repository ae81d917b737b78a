import type { Case } from '../model/case';
import type { CaseResult } from '../model/events';
import { errorOf } from '../model/failure';
import type { Location } from '../model/location';
import { andThen, type MaybePromise } from '../model/values';
import type { Engine } from '../run/engine';
import type { RunnerTest } from '../run/environment';
import type { Entry, Report } from './adapter';

export class CaseEntry implements Entry {
  readonly name: string;

  constructor(
    readonly testCase: Case,
    private readonly engine: Engine,
  ) {
    this.name = testCase.name;
  }

  get timeout(): number | undefined {
    return this.testCase.marks.timeout;
  }

  get marked(): Entry['marked'] {
    const { skip, todo } = this.testCase.marks;
    return skip !== undefined ? 'skipped' : todo !== undefined ? 'todo' : undefined;
  }

  locate(): Location {
    return this.testCase.locate();
  }

  run(test?: RunnerTest): MaybePromise<Report> {
    return andThen(this.engine.runCase(this.testCase, test), reportOf);
  }
}

function reportOf({ status, failures, reason, notes }: CaseResult): Report {
  return { status, reason, notes, error: failures.length ? errorOf(failures) : undefined };
}
