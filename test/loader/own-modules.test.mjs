import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { NODE_TEST, packageRoot, project } from '../support/project.mjs';
import { sessionProject } from '../support/stack.mjs';

const JOINED = join(packageRoot, 'dist/joined');
const COMMAND = [join(packageRoot, 'dist/entry/cli.js')];
const SUITE = `import { suite, test } from 'testjig'; import { log } from './log.cjs';
  @suite class A { @test runs() { log('ran'); } }`;

function cachingProject(t) {
  const box = project(t, { 'a.test.ts': SUITE });
  const folder = join(box.dir, 'node_modules/.cache/testjig/compiled');
  const engineEntries = () =>
    readdirSync(folder)
      .map((name) => join(folder, name))
      .filter((file) => readFileSync(file).includes('src/run/engine.ts'));

  /** Gives the one entry that holds the engine. A save replaces its file, so the inode tells whether it was used. */
  async function run(args = NODE_TEST) {
    // Under coverage, testjig's modules are left to Node.
    const { code, trace, output } = await box.run(args, { env: { NODE_V8_COVERAGE: '' } });
    assert.deepEqual({ code, trace }, { code: 0, trace: ['ran'] }, output);
    const [file, ...others] = engineEntries();
    assert.deepEqual(others, []);
    return { file, inode: statSync(file).ino };
  }
  return run;
}

describe("the bytecode of testjig's own modules", () => {
  for (const [runner, args] of Object.entries({ 'node --test': NODE_TEST, 'the command': COMMAND })) {
    it(`is saved by one run of ${runner}, and serves the next`, async (t) => {
      const run = cachingProject(t);
      const first = await run(args);
      assert.deepEqual(await run(args), first);
    });
  }

  it('is saved anew when one byte of it is damaged', async (t) => {
    const run = cachingProject(t);
    const { file, inode } = await run();
    const bytes = readFileSync(file);
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(file, bytes);
    assert.notEqual((await run()).inode, inode);
  });

  it("is saved anew when V8's flags have changed", async (t) => {
    const run = cachingProject(t);
    const { inode } = await run(COMMAND);
    assert.notEqual((await run(['--no-opt', ...COMMAND])).inode, inode);
  });

  it('holds no import(), which would fail there', () => {
    const importing = readdirSync(JOINED)
      .map((name) => join(JOINED, name))
      .filter((file) => file.endsWith('.js') && /\bimport\([^)]/.test(readFileSync(file, 'utf8')));
    assert.deepEqual(
      importing.map((file) => basename(file)),
      ['preload.js'],
    );
  });
});

it('loads in each process of node --test only the joined modules that its role needs', async (t) => {
  const listing = `process.on('exit', () => require('./log.cjs').log(Object.keys(require.cache)
    .flatMap((file) => /joined.(.*)\\.js$/.exec(file)?.[1] ?? []).sort().join(' ')));`;
  const box = sessionProject(t, '@fixture db() {}', { a: '@test t({ db }) {}' }, { files: { 'list.cjs': listing } });
  // The first run compiles.
  await box.run(NODE_TEST);
  const { trace } = await box.run(['--require', './list.cjs', ...NODE_TEST]);
  // The thread of Node 20's hooks has only the preload.
  assert.deepEqual(
    [...new Set(trace)].filter((line) => line !== 'preload'),
    [
      'common decorators engine host-client ipc node-test preload',
      'common decorators engine host host-client ipc preload',
      'common coordinator ipc node-parent preload server',
    ],
  );
});
