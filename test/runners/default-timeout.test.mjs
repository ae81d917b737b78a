import assert from 'node:assert/strict';
import { it } from 'node:test';
import { projectFor, underEach } from './peers.mjs';

underEach((runner) => {
  it("--timeout takes the place of the runner's limit", async (t) => {
    const box = projectFor(t, runner, {
      'a.test.ts': `@suite class A { @test async hangs() { await new Promise(() => {}); } }`,
    });
    const { output, code } = await box.start(['a.test.ts'], { env: { TESTJIG_ARGS: '--timeout 50' } }).done;
    assert.match(output, /A\.hangs timed out after 50 ms/);
    assert.notEqual(code, 0);
  });
});
