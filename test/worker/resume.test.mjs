import assert from 'node:assert/strict';
import { it } from 'node:test';
import { casesLeft } from '../../dist/worker/job/resume.js';

it('looks at each case of a suite once, however many tests depend on that suite', () => {
  let looks = 0;
  const first = Array.from({ length: 100 }, (_, at) => ({
    name: `first${at}`,
    get id() {
      looks++;
      return this.name;
    },
  }));
  const dependent = (id, cases) => ({ id, name: id, prerequisites: [{ cases, mustPass: true }] });
  const second = first.map((_, at) => dependent(`second${at}`, first));
  const { skipped } = casesLeft([...second, dependent('third', second)], () => true, { unmet: ['first99'] });
  assert.deepEqual([...skipped.values()], Array(101).fill('depends on first99, which did not pass'));
  assert.equal(looks, 100);
});
