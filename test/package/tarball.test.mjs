// The package as a user gets it. Its dependencies are linked from this checkout, so nothing is downloaded.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { after, before, it } from 'node:test';
import { brokenLinks, pagesOf } from '../docs/manual.mjs';
import { packageRoot, project, withoutCoverage } from '../support/project.mjs';
import { followGettingStarted } from './getting-started.mjs';

withoutCoverage();

const manifest = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
const folder = mkdtempSync(join(tmpdir(), 'testjig-pack-'));
const tarball = join(folder, `testjig-${manifest.version}.tgz`);
const LEFT_BY_EXAMPLES = [
  'examples/nest/node_modules/a/index.js',
  'examples/nest/dist/main.js',
  'examples/browser/.testjig/a.png',
];

// From a copy without `prepare`, which would rebuild dist/ under the other tests.
before(() => {
  const copy = join(folder, 'copy');
  for (const name of [...manifest.files.filter((entry) => !entry.startsWith('!')), 'README.md', 'LICENSE'])
    cpSync(join(packageRoot, name), join(copy, name), {
      recursive: true,
      filter: (path) => basename(path) !== 'node_modules',
    });
  // What running the examples leaves in a clone.
  for (const name of LEFT_BY_EXAMPLES) {
    mkdirSync(dirname(join(copy, name)), { recursive: true });
    writeFileSync(join(copy, name), '');
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  execFileSync('npm', ['pack', '--pack-destination', folder], {
    cwd: copy,
    stdio: 'ignore',
    shell: process.platform === 'win32',
  });
});
after(() => rmSync(folder, { recursive: true }));

function install(dir, others = []) {
  const modules = join(dir, 'node_modules');
  mkdirSync(modules, { recursive: true });
  rmSync(join(modules, 'testjig'), { force: true });
  execFileSync('tar', ['-xzf', tarball, '-C', modules]);
  renameSync(join(modules, 'package'), join(modules, 'testjig'));
  for (const name of [...Object.keys(manifest.dependencies), ...others]) {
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

it('has every page and example that its manual links to, and nothing that running the examples leaves', (t) => {
  const { dir } = project(t);
  install(dir);
  const root = join(dir, 'node_modules/testjig');
  assert.deepEqual(
    pagesOf(root).flatMap((page) => brokenLinks(page, root)),
    [],
  );
  assert.deepEqual(
    LEFT_BY_EXAMPLES.filter((name) => existsSync(join(root, name))),
    [],
  );
});

it('takes a reader of "Getting started" from an empty folder to a warm database', async () => {
  const dir = join(folder, 'shop');
  mkdirSync(dir);
  await followGettingStarted(readFileSync(join(packageRoot, 'docs/getting-started.md'), 'utf8'), dir, (packages) => {
    assert.equal(packages.pop(), `./${basename(tarball)}`);
    install(dir, packages);
    const bin = join(dir, 'node_modules/.bin');
    mkdirSync(bin);
    symlinkSync('../typescript/bin/tsc', join(bin, 'tsc'));
    symlinkSync(join('../testjig', manifest.bin.testjig), join(bin, 'testjig'));
    chmodSync(join(bin, 'testjig'), 0o755);
  });
});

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
