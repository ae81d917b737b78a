import type { Case } from '../../model/case';
import { titleOf } from '../names';
import type { Paint } from '../terminal';
import { counted, paragraphs, printable } from '../text';
import type { Listed } from './inventory';

/** `--collect-only`: the id of each selected case, in the order in which they would run, and then the plain tests. */
export function collectedLines({ schedule, plain = [], plainDeselected = 0 }: Listed, paint: Paint): string[] {
  const { cases, collected } = schedule;
  const deselected = collected - cases.length + plainDeselected;
  return paragraphs(
    cases.map((one) => titleOf({ file: one.file, suites: [one.suiteName], name: one.name }) + remark(one, paint)),
    plain.map(titleOf),
    [`${counted(cases.length + plain.length, 'test')} collected${deselected > 0 ? `, ${deselected} deselected` : ''}`],
  );
}

function remark({ fault }: Case, paint: Paint): string {
  return fault ? paint('red', `  will fail: ${printable(fault.message.split('\n')[0]!)}`) : '';
}
