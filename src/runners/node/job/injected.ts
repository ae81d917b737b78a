// What `inject()` runs is reported as a plain test. A diagnostic takes what the engine knows of it to that test's record.
import type { Case } from '../../../model/case';
import type { CaseResult } from '../../../model/events';
import { fromJson, toJson } from '../../../platform/json';
import { failureRecord } from '../../../report/error-record';
import type { TestEnd } from '../../../report/records';

const MARK = '\0testjig ';

/** A case with params is a subtest that we start, so node:test would place it in our code. */
export function notesWithFacts({ notes, evidence, failures, attempts }: CaseResult, testCase: Case): readonly string[] {
  const facts: Partial<TestEnd> = {
    ...evidence,
    ...(failures.length > 0 && { failures: failures.map(failureRecord) }),
    ...(attempts > 1 && { attempts }),
    ...(testCase.bindings.length > 0 && { location: testCase.locate() }),
  };
  return Object.keys(facts).length > 0 ? [...notes, MARK + toJson(facts)] : notes;
}

export function factsIn(note: string): Partial<TestEnd> | undefined {
  return String(note).startsWith(MARK) ? fromJson(note.slice(MARK.length)) : undefined;
}
