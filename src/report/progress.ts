import { printable } from '../model/ids';
import { shortPath } from '../model/location';
import { titleOf } from './names';
import { MAIN_LANE, type Status, type TestEnd, type TestStart } from './records';
import type { Tally } from './tally';
import type { Paint, Style, Terminal, View } from './terminal';
import { formatDuration } from './text';

const STYLES: Record<Status, Style> = { passed: 'green', failed: 'red', skipped: 'yellow', todo: 'yellow' };
const PERCENT_WIDTH = ' 100%'.length;

function percentText({ percent }: Tally): string {
  return percent === undefined ? '' : `${percent}%`;
}

/** A mark for each test. In one process, each file starts a row; tests of several processes come mixed. */
export function marks(terminal: Terminal, tally: Tally): View {
  const { paint, width } = terminal;
  const mark: Record<Status, string> = {
    passed: paint(STYLES.passed, '.'),
    failed: paint(STYLES.failed, 'F'),
    skipped: paint(STYLES.skipped, 's'),
    todo: paint(STYLES.todo, 't'),
  };
  let file: string | undefined;
  let column = 0;
  // As it was after the last mark: by the time that a row is ended, the tally may have counted the next test.
  let percent: number | undefined;

  function endRow(): void {
    if (column > 0 && terminal.midLine) {
      const text = percent === undefined ? '' : ` ${percent}%`.padStart(width - 1 - column);
      terminal.write(`${text && paint('dim', text)}\n`);
    }
    column = 0;
  }

  function enter(test: TestStart | TestEnd): void {
    const next = test.lane === MAIN_LANE ? test.file : undefined;
    if (next === file && (column === 0 || terminal.midLine)) return;
    endRow();
    file = next;
    const label = next === undefined ? '' : `${printable(shortPath(next))} `;
    terminal.write(label);
    column = label.length;
  }

  return {
    report(record) {
      if (record.type === 'test-start') enter(record);
      if (record.type !== 'test-end') return;
      enter(record);
      if (column >= width - 1 - PERCENT_WIDTH) endRow();
      terminal.write(mark[record.status]);
      column++;
      percent = tally.percent;
    },
    end: endRow,
  };
}

/** A line for each test. */
export function lines(terminal: Terminal, tally: Tally): View {
  const { paint } = terminal;
  return {
    report(record) {
      if (record.type !== 'test-end') return;
      const percent = percentText(tally);
      const isImplied = record.lane === MAIN_LANE || record.lane === shortPath(record.file);
      const lane = isImplied ? '' : `, ${printable(record.lane)}`;
      const time = record.status === 'skipped' ? '' : paint('dim', ` (${formatDuration(record.duration)}${lane})`);
      terminal.line(`${percent && paint('dim', `${percent.padStart(4)} `)}${resultLine(record, paint)}${time}`);
    },
  };
}

/** `skipped test/a.test.ts::Orders::places  no docker` */
export function resultLine(test: TestEnd, paint: Paint): string {
  const word = test.status === 'failed' ? 'FAILED' : test.status;
  const reason = test.reason ? paint('dim', `  ${printable(test.reason)}`) : '';
  return `${paint(STYLES[test.status], word.padEnd(7))} ${titleOf(test)}${reason}`;
}
