import assert from 'node:assert/strict';
import { it } from 'node:test';
import { copyOfExample, RUNNERS, tally } from './support.mjs';

for (const [example, program, tests] of [
  ['postgres', 'initdb', 9],
  ['browser', 'chromium', 8],
]) {
  it(`without ${program}, the ${example} example skips, or with REQUIRE_PROGRAMS fails`, async (t) => {
    const { run, hidePrograms } = copyOfExample(t, example);
    hidePrograms();
    for (const runner of [RUNNERS['node --test'], RUNNERS.testjig]) {
      const skipped = await run(runner, { env: { REQUIRE_PROGRAMS: '' } });
      assert.deepEqual({ code: skipped.code, ...tally(skipped) }, { code: 0, skip: tests }, skipped.output);
      assert.match(skipped.output, new RegExp(`SKIP ${program} is neither on the PATH`));

      const failed = await run(runner, { env: { REQUIRE_PROGRAMS: '1' } });
      assert.equal(failed.code, 1);
      assert.match(failed.output, new RegExp(`${program} is neither on the PATH.*REQUIRE_PROGRAMS is set`));
    }
  });
}
