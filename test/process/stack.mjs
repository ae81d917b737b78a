import { project } from '../support/project.mjs';

export const IMPORTS = `import { exit } from 'node:process'; import { setTimeout as sleep } from 'node:timers/promises';
  import { fixture, parametrize, ref, scope, suite, test, timeout, useFixtures, uses } from 'testjig'; import { log } from './log.cjs';
  const hang = () => sleep(600_000);`;

/** One file with one suite, which has these members, a worker fixture `pool` and a function fixture `row` on top of it. */
export function suiteProject(t, members, before = '') {
  return project(t, {
    'a.test.ts': `${IMPORTS} ${before}
      @suite class A {
        @fixture @scope('worker') async *pool() { log('pool up'); yield; await sleep(10); log('pool down'); }
        @fixture async *row({ pool }) { log('row up'); yield; await sleep(10); console.log('closing'); log('row down'); }
        ${members}
      }`,
  });
}
