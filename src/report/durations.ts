import { Lives, type Cost } from './lives';
import { instanceName, scopeAndPlace, titleOf } from './names';
import type { TestEnd } from './records';
import type { Terminal, View } from './terminal';
import { counted, formatDuration } from './text';

/** The slowest fixtures and the slowest tests, `limit` of each; 0 is all of them. */
export function durations(terminal: Terminal, limit: number): View {
  const { paint } = terminal;
  const lives = new Lives();
  const tests: TestEnd[] = [];
  const ownTime = (test: TestEnd): number => test.bodyDuration ?? test.duration;
  const row = (ms: number, text: string): string => `${formatDuration(ms).padStart(10)}  ${text}`;

  function fixtureRow({ fixture, instances, setUp, teardown }: Cost): string {
    const split = `${counted(instances, 'set-up')} ${formatDuration(setUp)}, teardown ${formatDuration(teardown)}`;
    return row(setUp + teardown, `${instanceName(fixture)} ${paint('dim', `(${scopeAndPlace(fixture)})`)}  ${split}`);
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
    },
  };
}
