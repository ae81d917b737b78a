// For what has no place in a runner's report, because the report has ended or belongs to another process.
import type { Failure } from '../model/events';
import { errorOf } from '../model/failure';

export function printMessage({ type, text }: { type: string; text: string }): void {
  process.stderr.write(`testjig: ${type === 'warning' ? 'warning: ' : ''}${text}\n`);
}

/** Prints the failures of the hosts, if there are any, and makes this process exit with 1. */
export function failRun(failures: readonly Failure[]): void {
  if (failures.length === 0) return;
  process.exitCode = 1;
  process.stderr.write(`\ntestjig: the run has failed. ${errorOf(failures).message}\n`);
}
