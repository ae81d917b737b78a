import { instanceName, scopeAndPlace } from '../model/failure';
import { Lives, type Cost } from './lives';
import { describeBlocker, titleOf } from './names';
import type { TestEnd } from './records';
import type { Terminal, View } from './terminal';
import { counted, formatDuration } from './text';
import { timeWaited } from './waits';

/** The slowest fixtures, the slowest tests and the longest waits, `limit` of each; 0 is all of them. */
export function durations(terminal: Terminal, limit: number): View {
  const { paint } = terminal;
  const lives = new Lives();
  const tests: TestEnd[] = [];
  const ownTime = (test: TestEnd): number => test.bodyDuration ?? test.duration - timeWaited(test);
  const row = (ms: number, text: string): string => `${formatDuration(ms).padStart(10)}  ${text}`;

  function fixtureRow({ fixture, instances, setUp, teardown }: Cost): string {
    const split = `${counted(instances, 'set-up')} ${formatDuration(setUp)}, teardown ${formatDuration(teardown)}`;
    return row(setUp + teardown, `${instanceName(fixture)} ${paint('dim', `(${scopeAndPlace(fixture)})`)}  ${split}`);
  }

  function waitRow(test: TestEnd): string {
    const longest = test.waits!.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
    return row(timeWaited(test), `${titleOf(test)} ${paint('dim', `(for ${describeBlocker(longest)})`)}`);
  }

  function show<Item>(title: string, items: readonly Item[], rowOf: (item: Item) => string): void {
    if (items.length > 0) terminal.paragraph([paint('bold', title), ...items.slice(0, limit || undefined).map(rowOf)]);
  }

  return {
    report(record) {
      if ('instance' in record) lives.add(record);
      else if (record.type === 'test-end' && record.status !== 'skipped') tests.push(record);
    },
    end() {
      tests.sort((a, b) => ownTime(b) - ownTime(a));
      show('Slowest fixtures, all instances together', lives.costliestFirst(), fixtureRow);
      show('Slowest tests, without their fixtures', tests, (test) => row(ownTime(test), titleOf(test)));
      const waiters = tests.filter(({ waits }) => waits).sort((a, b) => timeWaited(b) - timeWaited(a));
      show('Longest waits for locks', waiters, waitRow);
    },
  };
}
