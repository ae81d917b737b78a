import assert from 'node:assert/strict';
import { it } from 'node:test';
import { BUILTINS } from '../../dist/builtins/index.js';
import { IMPORT_OPEN, open } from '../support/builtin.mjs';
import { project } from '../support/project.mjs';

async function outputOf(t, script) {
  const box = project(t, { 'main.mjs': `${IMPORT_OPEN}\n${script}` });
  return (await box.run(['--no-warnings', 'main.mjs'], { env: { TMPDIR: box.dir } })).output;
}

it('lets every built-in but t into any scope', () => {
  assert.deepEqual(
    BUILTINS.filter((builtin) => builtin.widestScope === 'function').map(({ name }) => name),
    ['t'],
  );
});

it("loads a built-in's file, and node:test, only when it is asked for", async (t) => {
  const output = await outputOf(
    t,
    `
    import { createRequire } from 'node:module';
    const files = () => Object.keys(createRequire(import.meta.url).cache).filter((file) => /dist.builtins/.test(file));
    const hasRunner = () => process.moduleLoadList.includes('NativeModule test');
    console.log(files().length, hasRunner());
    open('monkeypatch');
    console.log(hasRunner());
    open('mock');
    console.log(hasRunner());`,
  );
  assert.equal(output, '1 false\nfalse\ntrue\n');
});

it('loads and runs the built-ins while node:fs, the process and the timers are mocked', async (t) => {
  const output = await outputOf(
    t,
    `
    import fs from 'node:fs';
    const root = process.cwd();
    const { value: mock, close } = open('mock');
    const broken = () => { throw new Error('mocked'); };
    for (const name of Object.keys(fs).filter((key) => key.endsWith('Sync') && fs[key])) mock.method(fs, name, broken);
    for (const name of ['cwd', 'kill']) mock.method(process, name, broken);
    mock.timers.enable();
    const [tmpPath, cache, monkeypatch, capture] = ['tmpPath', 'cache', 'monkeypatch', 'capture'].map((name) => open(name, { root }));
    monkeypatch.value.chdir(tmpPath.value);
    cache.value.set('key', 1);
    const found = [cache.value.get('key'), Boolean(fs.readFileSync.mock)];
    for (const each of [tmpPath, cache, monkeypatch, capture]) each.close();
    const calls = mock.calls.filter(({ name }) => name.endsWith('Sync')).length;
    close();
    console.log(...found, calls, fs.existsSync(tmpPath.value), process.cwd() === root);`,
  );
  assert.equal(output, '1 true 0 false true\n');
});

it("gives the runner's context as t, and says so when there is none", () => {
  assert.equal(open('t', { runnerContext: 'context' }).value, 'context');
  assert.throws(() => open('t'), /"t" is the context that the runner gives a test/);
});

it("gives the settings' options", () => {
  assert.deepEqual(open('options', { settings: { options: { browser: 'chrome' } } }).value, { browser: 'chrome' });
});

it("gives the worker's index and the id of the run", async () => {
  const worker = async () => ({ index: 2, runId: 'run' });
  assert.deepEqual(await open('worker', { scope: 'worker', worker }).value, { index: 2, runId: 'run' });
});

it('lets a session fixture read only the id of the run', () => {
  const worker = open('worker', { scope: 'session' }).value;
  assert.deepEqual({ ...worker }, { runId: 'run' });
  assert.throws(() => worker.index, /has no worker\.index\.\n {2}at .*index\.test\.mjs:\d+\n.*@scope\('worker'\)/);
});

it('refuses what changes the whole process in a concurrent test', (t) => {
  const concurrent = { concurrent: true };
  assert.throws(() => open('monkeypatch', concurrent), /monkeypatch changes the whole process.*concurrent suite/);
  assert.throws(() => open('capture', concurrent), /capture changes the whole process/);
  const mock = open('mock', concurrent).value;
  assert.equal(mock.fn(() => 1)(), 1);
  assert.throws(() => mock.timers, /mock\.timers changes the whole process/);
});

it('sets every built-in up under a wider mock of node:fs, in a real run', async (t) => {
  const box = project(t, {
    'a.test.ts': `import fs from 'node:fs';
      import { fixture, scope, suite, test } from 'testjig';
      @suite class A {
        @fixture({ autouse: true }) @scope('class') noFiles({ mock }) {
          for (const name of ['readFileSync', 'realpathSync', 'mkdirSync']) mock.method(fs, name, () => { throw new Error(name); });
        }
        @test all({ t, options, worker, tmpPath, monkeypatch, capture, cache }) { cache.set('index', worker.index); }
      }`,
  });
  const { results } = await box.run(undefined, { env: { TMPDIR: box.dir } });
  assert.deepEqual(results, ['pass all']);
});
