// What docs/assertions.md says will fail, which its passing examples cannot show.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { withoutCoverage } from '../support/project.mjs';
import { filesOf, pagesOf, projectWithPeers } from './manual.mjs';

withoutCoverage();

it("the manual's fixture fails a test that makes too few of Jest's assertions", async (t) => {
  const page = pagesOf().find(({ name }) => name === 'docs/assertions.md');
  const made = projectWithPeers(t, {
    'test/assertion-count.ts': filesOf(page)['test/assertion-count.ts'],
    'test/a.test.ts': `import { expect } from 'expect';
      import { suite, test, uses } from 'testjig';
      import { AssertionCount } from './assertion-count.ts';
      @suite class Unchecked { @test unchecked() { expect.assertions(2); expect(1).toBe(1); } }
      @suite class Checked extends uses(AssertionCount) {
        @test enough() { expect.assertions(1); expect(1).toBe(1); }
        @test tooFew() { expect.assertions(2); expect(1).toBe(1); }
        @test none() { expect.hasAssertions(); }
        @test uncounted() {}
      }`,
  });
  if (!made) return;
  const { results, output } = await made.run();
  assert.deepEqual(results, ['pass unchecked', 'pass enough', 'fail tooFew', 'fail none', 'pass uncounted'], output);
});
