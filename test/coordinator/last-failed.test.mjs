// A green `--lf` means that all that had failed has passed.
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { commandProject } from '../cli/support.mjs';

const BREAK = { env: { BREAK: '1' } };
const HEALS = `@suite class B { @test heals() { if (process.env.BREAK) throw new Error('no'); } }`;
const failing = (name, head = '') => `${head} @suite class A { @test ${name}() { log('${name}'); throw 1; } }`;

async function assertFinds(box, args, trace) {
  const run = await box.testjig(args);
  assert.deepEqual([run.code, run.trace], [1, trace], run.output);
}

describe('--lf, beside a failure that has healed', { concurrency: 2 }, () => {
  it('runs a suite that a test file imports', async (t) => {
    const files = { 'contract.ts': failing('bad'), 'a.test.ts': `import './contract.ts';`, 'b.test.ts': HEALS };
    const box = commandProject(t, files);
    await box.testjig('', BREAK);
    await assertFinds(box, '--lf', ['bad']);
  });

  it('runs a file whose process died before any of its tests', async (t) => {
    const dies = `import { before } from 'node:test'; before(() => { log('dies'); process.kill(process.pid, 'SIGKILL'); });`;
    const box = commandProject(t, { 'a.test.ts': failing('never', dies), 'b.test.ts': HEALS });
    await box.testjig('--isolate', BREAK);
    await assertFinds(box, '--lf --isolate', ['dies']);
  });

  it('runs a renamed test under a filter', async (t) => {
    const box = commandProject(t, { 'a.test.ts': failing('old'), 'b.test.ts': HEALS });
    await box.testjig('', BREAK);
    box.edit('a.test.ts', failing('renamed'));
    await assertFinds(box, ['--lf', '-m', 'not slow'], ['renamed']);
  });

  it('does not take a failure that the filter leaves out for a renamed one', async (t) => {
    const source = `@suite class A { @test @mark('slow') bad() { throw 1; } @test fine() { log('fine'); } }`;
    const box = commandProject(t, { 'a.test.ts': source, 'b.test.ts': HEALS });
    await box.testjig('', BREAK);
    const { code, trace } = await box.testjig(['--lf', '-m', 'not slow']);
    assert.deepEqual([code, trace], [0, []]);
  });

  it('runs a renamed plain test in its shard', async (t) => {
    const plain = (name) => `import { it } from 'node:test'; it('${name}', () => { log('${name}'); throw 1; });
      it('heals', () => { if (process.env.BREAK) throw 1; });`;
    const box = commandProject(t, { 'a.test.ts': HEALS, 'b.test.ts': plain('old') });
    await box.testjig('', BREAK);
    box.edit('b.test.ts', plain('renamed'));
    await assertFinds(box, '--lf --shard 2/2', ['renamed']);
  });

  it('runs a renamed file, until a run has been through all files', async (t) => {
    const box = commandProject(t, { 'a.test.ts': failing('bad'), 'b.test.ts': HEALS, 'd.test.ts': `log('loaded');` });
    await box.testjig('', BREAK);
    renameSync(join(box.dir, 'a.test.ts'), join(box.dir, 'c.test.ts'));
    await box.testjig('b.test.ts', BREAK);
    await box.testjig('--lf -x', BREAK);
    await assertFinds(box, '--lf', ['loaded', 'bad']);
    await assertFinds(box, '--lf', ['bad']);
  });

  it('runs what failed in another run at the same time', async (t) => {
    const waits = `import { existsSync } from 'node:fs'; @suite class B {
      @test async heals() { log('waits'); while (!existsSync('go')) await sleep(10); if (process.env.BREAK) throw 1; }
    }`;
    const box = commandProject(t, { 'a.test.ts': failing('bad'), 'b.test.ts': waits });
    const first = box.startTestjig('b.test.ts', BREAK);
    await first.traced('waits');
    await box.testjig('a.test.ts');
    box.write('go', '');
    await first.done;
    await assertFinds(box, '--lf', ['bad', 'waits']);
  });
});
