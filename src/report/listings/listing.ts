import type { Case } from '../../model/case';
import { printable } from '../../model/ids';
import { titleOf } from '../names';
import { unpainted, type Paint } from '../terminal';
import { counted, paragraphs } from '../text';
import { fixtureLines } from './fixtures';
import { graphLines } from './graph';
import type { Listed } from './inventory';

const LISTINGS = { '--collect-only': collectedLines, '--fixtures': fixtureLines, '--graph': graphLines };

export type Listing = keyof typeof LISTINGS;

/** What a flag that looks at the plan prints. No fixture and no test runs. */
export function listingText(listing: Listing, listed: Listed, paint: Paint = unpainted): string {
  return `${LISTINGS[listing](listed, paint).join('\n')}\n`;
}

/** `--collect-only`: the id of each selected case, in the order in which they would run, and then the plain tests. */
function collectedLines({ schedule, plain = [], plainDeselected = 0 }: Listed, paint: Paint): string[] {
  const { cases, collected } = schedule;
  const deselected = collected - cases.length + plainDeselected;
  return paragraphs(
    cases.map(
      (testCase) =>
        titleOf({ file: testCase.file, suites: [testCase.suiteName], name: testCase.name }) + remark(testCase, paint),
    ),
    plain.map(titleOf),
    [`${counted(cases.length + plain.length, 'test')} collected${deselected > 0 ? `, ${deselected} deselected` : ''}`],
  );
}

function remark({ fault }: Case, paint: Paint): string {
  return fault ? paint('red', `  will fail: ${printable(fault.message.split('\n')[0]!)}`) : '';
}
