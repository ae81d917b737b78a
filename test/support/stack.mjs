import { NODE_TEST, project } from './project.mjs';

export const IMPORTS = `import { exit } from 'node:process'; import { setTimeout as sleep } from 'node:timers/promises';
  import { fixture, parametrize, ref, scope, suite, test, timeout, useFixtures, uses } from 'testjig'; import { log } from './log.cjs';
  import assert from 'node:assert/strict'; const hang = () => sleep(600_000);`;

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

/**
 * A class `Shared` with these members in `shared.ts`, and a test file for each entry of `suites`. An entry is the
 * members of a suite that uses `Shared`, or when it has a `@suite`, the whole file.
 */
export function sessionProject(t, members, suites, { before = '', after = '', files = {} } = {}) {
  const testFiles = Object.entries(suites).map(([name, text]) => [
    `${name}.test.ts`,
    `${IMPORTS} import * as shared from './shared.ts'; const { Shared } = shared;
    ${text.includes('@suite') ? text : `@suite class A extends uses(Shared) { ${text} }`}`,
  ]);
  const shared = `${IMPORTS} ${before}\n@scope('session') export class Shared { ${members} } ${after}`;
  return project(t, { 'shared.ts': shared, ...Object.fromEntries(testFiles), ...files });
}

export const ONE_BY_ONE = [...NODE_TEST, '--test-concurrency=1'];
export const ALL_AT_ONCE = [...NODE_TEST, '--test-concurrency=4'];
