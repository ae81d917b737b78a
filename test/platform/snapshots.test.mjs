import assert from 'node:assert/strict';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { commandProject } from '../cli/support.mjs';

const skip = parseInt(process.versions.node) < 22 && 'this Node has no snapshots';
const snapshotsOf = (box) =>
  [...box.read('a.test.ts.snapshot').matchAll(/^exports\[`(.*)`\] = `\n"(.*)"$/gm)].map(
    ([, key, value]) => `${key}: ${value}`,
  );

it("gives a prerequisite that runs inside its dependent its own suite's snapshots", { skip }, async (t) => {
  const snapshots = 'exports[`A > first 1`] = `\n"a"\n`;\n\nexports[`A > other 1`] = `\n"o"\n`;\n';
  const box = commandProject(t, {
    'a.test.ts': `@suite export class A { @test first({ t }) { t.assert.snapshot('a'); } }`,
    'a.test.ts.snapshot': snapshots,
    'b.test.ts': `import { A } from './a.test.ts'; @suite class B { @test @dependsOn(A) second() {} }`,
  });
  const { code, output } = await box.testjig('b.test.ts');
  assert.equal(code, 0, output);
  await box.run(['--require', 'testjig/register', '--test-update-snapshots', 'b.test.ts']);
  assert.equal(box.read('a.test.ts.snapshot'), snapshots);
  assert.ok(!existsSync(join(box.dir, 'b.test.ts.snapshot')));
});

describe('-u', { skip }, () => {
  it('writes the file that node:test would, and leaves one that is right untouched', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `import { it } from 'node:test';
        it('plain', (t) => t.test('inner', (t) => t.assert.snapshot([1])));
        @suite class A { @test('a \`\${b}\` "c" \\\\ \\n 1') odd({ t }) { t.assert.snapshot('\`\${x}\` \\\\'); t.assert.snapshot(2); } }`,
    });
    const first = await box.testjig('-u');
    assert.match(first.output, /^Updated 3 snapshots in a\.test\.ts\.snapshot$/m);
    const ours = box.read('a.test.ts.snapshot');
    await box.run(['--require', 'testjig/register', '--test-update-snapshots', 'a.test.ts']);
    assert.equal(ours, box.read('a.test.ts.snapshot'));

    const writtenAt = () => statSync(join(box.dir, 'a.test.ts.snapshot')).mtimeMs;
    const before = writtenAt();
    const again = await box.testjig('--update-snapshots --isolate');
    assert.deepEqual([again.code, writtenAt()], [0, before]);
  });

  it('joins what several workers take of one file, and removes only what a passing test no longer takes', async (t) => {
    const stale = ['A > fails 2', 'A > left 1', 'A > shape[1] 2', 'A > skips 1', 'A > stopped 1'];
    const box = commandProject(t, {
      'a.test.ts.snapshot': stale.map((key) => `exports[\`${key}\`] = \`\n"old"\n\`;\n`).join('\n'),
      'a.test.ts': `@suite class A {
        @fixture({ params: [1, 2] }) @scope('module') size({ request }) { return request.param; }
        @test shape({ t, size }) { t.assert.snapshot('size ' + size); }
        @test fails({ t }) { t.assert.snapshot('new'); throw new Error('no'); }
        @test skips({ request }) { request.skip('not here'); }
        @test stopped() {}
        @test left() {}
        @test dies() { process.kill(process.pid, 'SIGKILL'); }
      }`,
    });
    await box.testjig(['--test-update-snapshots', '-n', '2', '-k', 'not left']);
    assert.deepEqual(snapshotsOf(box), [
      'A > fails 1: new',
      'A > fails 2: old',
      'A > left 1: old',
      'A > shape[1] 1: size 1',
      'A > shape[2] 1: size 2',
      'A > skips 1: old',
    ]);
  });

  it('is named by a mismatch', async (t) => {
    const box = commandProject(t, {
      'a.test.ts.snapshot': 'exports[`A > shape 1`] = `\n0\n`;',
      'a.test.ts': `@suite class A { @test shape({ t }) { t.assert.snapshot(1); } }`,
    });
    assert.match((await box.testjig()).output, /If the snapshot is out of date, testjig -u updates it\./);
  });

  it('fails the run for a damaged file, and keeps that', async (t) => {
    const box = commandProject(t, {
      'a.test.ts.snapshot': '<<<<<<< HEAD',
      'a.test.ts': `@suite class A { @test shape({ t }) { t.assert.snapshot(1); } }`,
      'b.test.ts': `@suite class B { @test none() {} }`,
    });
    const { code, output } = await box.testjig('-u');
    assert.match(output, /The snapshots in a\.test\.ts\.snapshot cannot be updated/);
    assert.deepEqual([code, box.read('a.test.ts.snapshot')], [1, '<<<<<<< HEAD']);
    assert.equal(existsSync(join(box.dir, 'b.test.ts.snapshot')), false);
  });
});
