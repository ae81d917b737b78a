import type { Case } from '../../model/case';
import { titleOf } from '../names';
import type { Paint } from '../terminal';
import { counted, paragraphs, printable } from '../text';
import type { Listed } from './inventory';

/** `--collect-only`: the id of each selected case, in the order in which they would run. */
export function collectedLines({ schedule: { cases, collected } }: Listed, paint: Paint): string[] {
  const deselected = collected > cases.length ? `, ${collected - cases.length} deselected` : '';
  return paragraphs(
    cases.map((one) => titleOf({ file: one.file, suites: [one.suiteName], name: one.name }) + remark(one, paint)),
    [`${counted(cases.length, 'test')} collected${deselected}`],
  );
}

function remark({ fault }: Case, paint: Paint): string {
  return fault ? paint('red', `  will fail: ${printable(fault.message.split('\n')[0]!)}`) : '';
}
