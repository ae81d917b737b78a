import { instanceName } from '../model/failure';
import { printable } from '../model/ids';
import { width, type Scope } from '../model/scope';
import { titleOf } from './names';
import { resultLine } from './progress';
import { MAIN_LANE, type InstanceRecord, type Lane } from './records';
import type { Terminal, View } from './terminal';

/** Each set-up, test and teardown as it happens, the narrower the further in. A dry run gives the plan. */
export function setupShow(terminal: Terminal): View {
  const { paint } = terminal;
  const shown = new Set<string>();

  function show(lane: Lane, scope: Scope | 'test', text: string): void {
    const depth = Math.max(0, width('session') - (scope === 'test' ? -1 : width(scope)));
    const prefix = lane === MAIN_LANE ? '' : paint('dim', `${`[${printable(lane)}]`.padEnd(10)} `);
    terminal.line(prefix + '  '.repeat(depth) + text);
  }

  function showInstance({ type, lane, fixture, failed }: InstanceRecord): void {
    const step = type.startsWith('setup') ? 'setup   ' : 'teardown';
    const what = `${instanceName(fixture)} ${paint('dim', `(${fixture.scope})`)}`;
    if (type.endsWith('start')) show(lane, fixture.scope, `${paint('cyan', step)} ${what}`);
    else if (failed) show(lane, fixture.scope, `${paint('red', 'FAILED  ')} ${step.trimEnd()} of ${what}`);
  }

  return {
    report(record) {
      if ('instance' in record) {
        showInstance(record);
      } else if (record.type === 'body-start') {
        shown.add(record.id);
        show(record.lane, 'test', `${paint('green', 'run    ')} ${titleOf(record)}`);
      } else if (record.type === 'test-end') {
        const isNews = !shown.delete(record.id) || record.status !== 'passed';
        if (isNews) show(record.lane, 'test', resultLine(record, paint));
      }
    },
  };
}
