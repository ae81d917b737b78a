// The package as a user gets it. Its dependencies are linked from this checkout, so nothing is downloaded.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { after, before, it } from 'node:test';
import { packageRoot, project, withoutCoverage } from '../support/project.mjs';

withoutCoverage();

const manifest = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
const folder = mkdtempSync(join(tmpdir(), 'testjig-pack-'));
const tarball = join(folder, `testjig-${manifest.version}.tgz`);

// From a copy without `prepare`, which would rebuild dist/ under the other tests.
before(() => {
  const copy = join(folder, 'copy');
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(packageRoot, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  execFileSync('npm', ['pack', '--pack-destination', folder], {
    cwd: copy,
    stdio: 'ignore',
    shell: process.platform === 'win32',
  });
});
after(() => rmSync(folder, { recursive: true }));

function install(dir) {
  const modules = join(dir, 'node_modules');
  rmSync(join(modules, 'testjig'));
  execFileSync('tar', ['-xzf', tarball, '-C', modules]);
  renameSync(join(modules, 'package'), join(modules, 'testjig'));
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(join(packageRoot, 'node_modules', name), join(modules, name), 'junction');
  }
}

for (const type of ['module', 'commonjs']) {
  it(`runs the README's first example in a project of type ${type}`, async (t) => {
    const [, example] = /^```ts\n([^]*?)^```$/m.exec(readFileSync(join(packageRoot, 'README.md'), 'utf8'));
    const { dir, run } = project(t, { 'package.json': JSON.stringify({ type }), 'test/greeting.test.ts': example });
    install(dir);
    const underNode = await run();
    assert.deepEqual(
      [underNode.code, underNode.results],
      [0, ['pass greets[/ann]', 'pass greets[/bob]']],
      underNode.output,
    );
    const underCommand = await run([join('node_modules/testjig', manifest.bin.testjig)]);
    assert.equal(underCommand.code, 0, underCommand.output);
    assert.match(underCommand.output, /2 passed/);
  });
}

for (const [tool, ...args] of [
  ['publint/src/cli.js', '--strict'],
  ['@arethetypeswrong/cli/dist/index.js', '--profile', 'node16'],
]) {
  it(`passes ${tool.replace(/\/(src|dist)\/.*/, '')}`, () => {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [join(packageRoot, 'node_modules', tool), tarball, ...args],
      { encoding: 'utf8' },
    );
    assert.equal(status, 0, stdout + stderr);
  });
}
