import { instanceName, scopeAndPlace } from '../model/failure';
import { printable } from '../model/ids';
import { shortPath } from '../model/location';
import type { Blocker } from '../model/lock';
import type { FailureRecord, TestIdentity } from './records';
import { shellWord } from './text';

export function titleOf({ file, suites, name }: Omit<TestIdentity, 'id'>): string {
  return printable([shortPath(file), ...suites, name].join('::'));
}

/** The argument that selects this test from the folder where the run started, which need not be the id's root. */
export function rerunArgument({ id, file }: Pick<TestIdentity, 'id' | 'file'>): string {
  const path = shortPath(file).replace(/^-/, './-');
  return shellWord(id.includes('::') ? path + id.slice(id.indexOf('::')) : path);
}

/** `the lock "smtp", held by test/mail.test.ts::Mail::sends` */
export function describeBlocker({ lock, holder, isWaiting }: Blocker): string {
  return printable(`the lock "${lock}", ${isWaiting ? 'in line behind' : 'held by'} ${holder}`);
}

const PHASES: Record<FailureRecord['phase'], string> = {
  plan: 'before set-up',
  setup: 'in set-up',
  body: 'in the test body',
  teardown: 'in teardown',
  load: 'while loading',
  process: 'outside any test',
};

/** `in teardown of store[memory] (module scope, test/fixtures.ts:12)` */
export function whereItFailed({ phase, fixture, prerequisite, afterCase }: FailureRecord): string {
  if (afterCase !== undefined) return `in something that ${printable(afterCase)} left running`;
  const named = fixture && `${instanceName(fixture)} (${scopeAndPlace(fixture)})`;
  const where = !named
    ? PHASES[phase]
    : phase === 'body'
      ? `in something that ${named} started`
      : `${PHASES[phase]} of ${named}`;
  const ofPrerequisite = prerequisite === undefined ? '' : `, in the prerequisite ${printable(prerequisite)}`;
  return where + ofPrerequisite;
}
