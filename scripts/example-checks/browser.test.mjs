import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { assertPassed, copyOfExample, RUNNERS, tally } from './support.mjs';

/** The name and the size of each picture that a run has saved. */
function screenshotsIn(dir) {
  const folder = join(dir, '.testjig/artifacts');
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }).sort() : [];
  return names
    .filter((name) => name.endsWith('.png'))
    .map((name) => {
      const png = readFileSync(join(folder, name));
      return `${name.replace(/-\w{8}\/.*/, '')} ${png.toString('ascii', 1, 4)} ${png.readUInt32BE(16)}x${png.readUInt32BE(20)}`;
    });
}

describe('the browser example', () => {
  it('takes no screenshot when all tests pass', async (t) => {
    const { run, dir } = copyOfExample(t, 'browser');
    assertPassed(await run(), 8);
    assert.deepEqual(screenshotsIn(dir), []);
  });

  for (const name of ['node --test', 'testjig']) {
    it(`takes one of each failed test and of no other, under ${name}`, async (t) => {
      const { run, dir, edit } = copyOfExample(t, 'browser');
      edit('browser/src/pastebin.mts', `.replaceAll('<', '&lt;')`, '');
      const broken = await run(RUNNERS[name]);
      assert.deepEqual({ code: broken.code, ...tally(broken) }, { code: 1, pass: 4, fail: 2, skip: 2 }, broken.output);
      assert.deepEqual(screenshotsIn(dir), ['Sharing-reads-desktop PNG 1280x720', 'Sharing-reads-phone PNG 375x667']);
      assert.match(broken.output, /artifacts: \.testjig\/artifacts\/Sharing-reads-phone-\S+\/page\.png/);
    });
  }
});
