import { shortPath } from '../model/location';
import { entryOf } from '../model/values';
import { lazy } from '../platform/lazy';
import { titleOf } from './names';
import type { RunFailure, TestEnd } from './records';
import type { Terminal, View } from './terminal';
import { counted, printableLines } from './text';

const details = lazy(() => require('./failures') as typeof import('./failures'));

/** What is worth reading after a run: failures, warnings, and unless `quiet`, notes and why tests were skipped. */
export function outcomes(terminal: Terminal, quiet: boolean): View {
  const { paint } = terminal;
  const failed: TestEnd[] = [];
  const errors: RunFailure[] = [];
  const warnings = new Set<string>();
  const notes: string[] = [];
  const skips = new Map<string, { first: TestEnd; count: number }>();

  function labelled(label: string, text: string): string {
    return `${paint('yellow', label)} ${printableLines(text).join('\n  ')}`;
  }

  function keep(test: TestEnd): void {
    if (test.status === 'failed') return void failed.push(test);
    if (quiet) return;
    if (test.status === 'skipped') entryOf(skips, test.reason ?? '', () => ({ first: test, count: 0 })).count++;
    for (const note of test.notes ?? []) notes.push(labelled('note', `${titleOf(test)}: ${note}`));
    // Those of the attempts that failed before it passed.
    for (const path of test.artifacts ?? []) notes.push(labelled('note', `${titleOf(test)}: left ${shortPath(path)}`));
  }

  return {
    report(record) {
      if (record.type === 'test-end') keep(record);
      else if (record.type === 'failure') errors.push(record);
      else if (record.type === 'warning') warnings.add(record.text);
      else if (record.type === 'note') terminal.line(printableLines(record.text).join('\n'));
      else if (record.type === 'output' && record.text && !record.isRoutine)
        terminal.line(record.text.replace(/\n$/, ''));
    },
    end() {
      const count = failed.length + errors.length;
      if (count > 0) details().showFailures(terminal, failed, errors);
      terminal.paragraph([
        ...[...skips].map(([reason, { first, count }]) => {
          const which = titleOf(first) + (count > 1 ? ` and ${counted(count - 1, 'more test')}` : '');
          return labelled('skipped', reason ? `${which}: ${reason}` : which);
        }),
        ...notes,
        ...[...warnings].map((warning) => labelled('warning', warning)),
      ]);
      if (count > 1) details().listFailures(terminal, failed, errors);
    },
  };
}
