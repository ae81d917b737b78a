import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { it } from 'node:test';
import { IMPORT_OPEN, open, use } from '../support/builtin.mjs';
import { packageRoot, project } from '../support/project.mjs';

const posixOnly = { skip: process.platform === 'win32' };

/** Points the temporary directory at a folder of the test's own. */
function ownTmpdir(t) {
  const box = project(t);
  const monkeypatch = use(t, 'monkeypatch');
  for (const name of ['TMPDIR', 'TEMP']) monkeypatch.env(name, box.dir);
  const root = join(box.dir, process.geteuid ? `testjig-${process.geteuid()}` : 'testjig');
  async function script(text) {
    box.write('main.mjs', `${IMPORT_OPEN}\n${text}`);
    return (await box.run(['main.mjs'])).output.trim();
  }
  return { ...box, root, script };
}

it('is new and empty each time, and leaves nothing behind', (t) => {
  const { root } = ownTmpdir(t);
  const [first, second] = [open('tmpPath'), open('tmpPath', { scope: 'module' })];
  writeFileSync(join(first.value, 'file'), '');
  assert.deepEqual(readdirSync(second.value), []);
  first.close();
  second.close('skipped');
  assert.deepEqual(readdirSync(root), []);
});

it("never makes a path of a test's name", (t) => {
  const { root } = ownTmpdir(t);
  for (const testName of ['../../up', '/etc', '..', 'a\\b', 'nul\0', '', 'long'.repeat(200)]) {
    const { value: folder, close } = open('tmpPath', { testName });
    assert.equal(dirname(dirname(folder)), root);
    assert.match(basename(folder), /^\w{0,20}-\d+$/);
    close();
  }
});

it('is kept, and noted, when a test failed', (t) => {
  const { dir } = ownTmpdir(t);
  const { value: folder, close, notes } = open('tmpPath', { root: dir });
  close('failed');
  assert.deepEqual([existsSync(folder), notes], [true, [`tmpPath is kept at ${folder}`]]);
});

it('is private to the user', posixOnly, (t) => {
  const { root } = ownTmpdir(t);
  mkdirSync(root, { mode: 0o755 });
  const { value: folder, close } = open('tmpPath');
  assert.deepEqual(
    [root, folder].map((path) => statSync(path).mode & 0o777),
    [0o700, 0o700],
  );
  close();
});

it('refuses a root that is a link', posixOnly, (t) => {
  const { root, dir } = ownTmpdir(t);
  symlinkSync(dir, root);
  assert.throws(() => open('tmpPath'), /is a link, or belongs to another user\.\nSet TMPDIR/);
});

it('is left before it is removed', (t) => {
  ownTmpdir(t);
  const home = process.cwd();
  const { value: folder, close } = open('tmpPath');
  mkdirSync(join(folder, 'inner'));
  process.chdir(join(folder, 'inner'));
  close();
  assert.deepEqual([process.cwd(), existsSync(folder)], [home, false]);
});

it('is removed with read-only contents, and without what its links point to', posixOnly, (t) => {
  const { dir } = ownTmpdir(t);
  chmodSync(dir, 0o777);
  // Permissions do not hold root back, and some builds of Node have no seteuid. So another user runs a copy.
  const user = process.geteuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  for (const part of ['package.json', 'dist', 'test/support/builtin.mjs'])
    cpSync(join(packageRoot, part), join(dir, 'copy', part), {
      recursive: true,
      filter: (file) => !file.endsWith('.map'),
    });
  const script = `
    import fs from 'node:fs';
    import { open } from './copy/test/support/builtin.mjs';
    fs.mkdirSync('outside', { mode: 0o500 });
    const { value: folder, close } = open('tmpPath');
    fs.mkdirSync(folder + '/a/b', { recursive: true });
    fs.writeFileSync(folder + '/a/b/file', '', { mode: 0o400 });
    fs.symlinkSync(process.cwd() + '/outside', folder + '/a/link');
    fs.chmodSync(folder + '/a/b', 0);
    fs.chmodSync(folder + '/a', 0o500);
    close();
    console.log(fs.existsSync(folder), (fs.statSync('outside').mode & 0o777).toString(8));`;
  const options = { ...user, cwd: dir, input: script, encoding: 'utf8', env: { ...process.env, NODE_V8_COVERAGE: '' } };
  const { error, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], options);
  if (error?.code === 'EACCES') return t.skip('only root may run this Node');
  assert.equal(stdout + stderr, 'false 500\n');
});

it("keeps a folder for three of its project's runs, however many processes they have", async (t) => {
  const { script } = ownTmpdir(t);
  const run = (runId, status, root = '/project') =>
    script(
      `const it = open('tmpPath', ${JSON.stringify({ runId, root })}); it.close('${status}'); console.log(it.value);`,
    );
  const first = await run('1', 'failed');
  const second = await run('2', 'failed');
  await Promise.all([run('3', 'passed'), run('3', 'passed')]);
  await run('other', 'passed', '/another/project');
  assert.deepEqual([first, second].map(existsSync), [true, true]);
  await run('4', 'passed');
  assert.deepEqual([first, second].map(existsSync), [false, true]);
});

it('leaves the folders of a run that is still going', async (t) => {
  const { script } = ownTmpdir(t);
  const { value: folder, close } = open('tmpPath');
  await script(`for (const runId of '1234') open('tmpPath', { runId }).close();`);
  assert.equal(existsSync(folder), true);
  close();
});

it("leaves room for a socket in a temporary directory as long as macOS's", posixOnly, (t) => {
  const { dir } = ownTmpdir(t);
  const { length } = `/private/var/folders/xx/${'x'.repeat(30)}/T`;
  if (dir.length + 2 > length) return t.skip('the temporary directory is longer already');
  const long = `${dir}/`.padEnd(length, 'x');
  mkdirSync(long);
  process.env.TMPDIR = long;
  const { value: folder, close } = open('tmpPath', { testName: 'a test with a very long name' });
  close();
  assert.ok(`${folder}/.s.PGSQL.5432`.length <= 103, folder);
});
