import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Configs } from '../../dist/config/settings.js';
import { join } from 'node:path';
import { project } from '../support/project.mjs';
import { commandProject } from './support.mjs';

const failuresIn = (output) => output.match(/(?<=^── FAILED a\.test\.ts::).*/gm);

it("--timeout overrules the config's, 0 lifts it, and a debugger lifts both", async (t) => {
  const file = join(project(t, { 'testjig.config.mjs': 'export default { timeout: 300 };' }).dir, 'testjig.config.mjs');
  const limitWith = async (...flags) => (await new Configs().settingsOf(file, new Map(flags))).timeout;
  assert.deepEqual(
    [await limitWith(), await limitWith(['--timeout', '50']), await limitWith(['--timeout', '0'])],
    [300, 50, undefined],
  );
  process.execArgv.push('--inspect');
  t.after(() => process.execArgv.pop());
  assert.equal(await limitWith(['--timeout', '50']), undefined);
});

it('limits the bodies of cases and plain tests that have no limit of their own, and no set-up', async (t) => {
  const box = commandProject(t, {
    'a.test.ts': `import { describe, it } from 'node:test'; import { timeout } from 'testjig';
      const hang = () => sleep(1e6);
      class Slow { @fixture async db() { await sleep(400); } }
      describe('plain', () => {
        it('hangs', hang);
        it('has its own', { timeout: 1e6 }, () => sleep(400));
        it('is given', inject(Slow, ({ db }) => {}));
        it('is given and hangs', inject(Slow, hang));
      });
      @suite class A extends uses(Slow) {
        @test hangs() { return hang(); }
        @test @timeout(1e6) own() { return sleep(400); }
        @test given({ db }) {}
      }`,
  });
  const { output } = await box.testjig('--timeout 300');
  assert.deepEqual(failuresIn(output), ['plain::hangs', 'plain::is given and hangs', 'A::hangs']);
  assert.match(output, /A\.hangs timed out after 300 ms\.\n.*\n.*raise --timeout or the config's timeout/);
});

it('ends an endless loop in a child, and runs the rest', async (t) => {
  const box = commandProject(t, {
    'a.test.ts': `@suite class A { @test loops() { for (;;); } @test next() { log('next'); } }`,
  });
  const { output, trace } = await box.testjig('--timeout 300 -n 1');
  assert.match(output, /timed out after 300 ms, stuck in synchronous code/);
  assert.deepEqual([failuresIn(output), trace], [['A::loops'], ['next']]);
});
