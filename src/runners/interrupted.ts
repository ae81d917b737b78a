import { formatLocation } from '../model/location';
import { andThen, type MaybePromise } from '../model/values';
import type { TestProcess } from '../worker/test-process';
import type { RunnerTest } from '../run/environment';
import type { Entry, Report } from '../worker/adapter';

const forever = (): Promise<never> => new Promise(() => {});

/** After a signal no case ends, as the runner sees it, so it starts no other test, plain ones included. */
export function runUnlessInterrupted(entry: Entry, test?: RunnerTest, guard?: TestProcess): MaybePromise<Report> {
  if (guard?.interrupted) return forever();
  return andThen(entry.run(test), (report) => {
    if (!guard?.interrupted) return report;
    const lines = [report.error?.message ?? [], report.notes].flat();
    if (lines.length) guard.say(`${entry.name} (${formatLocation(entry.locate())}): ${lines.join('\n')}`);
    return forever();
  });
}
