// What each runner offers of its own keeps working, beside suites and inside them.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { testRunnerFor } from '../../dist/runners/vitest/runner.js';
import { projectFor, underEach } from './peers.mjs';

const COUNTED = `export class Shared {
  @fixture @scope('session') *server() { log('server up'); yield 1; log('server down'); }
}`;
/** A imports B, which a process without isolation may therefore have loaded before its turn. */
const TWO_FILES = {
  'test/shared.ts': COUNTED,
  'test/a.test.ts':
    "import './b.test'; import { Shared } from './shared'; @suite class A extends uses(Shared) { @test a({ server }) {} }",
  'test/b.test.ts': "import { Shared } from './shared'; @suite class B extends uses(Shared) { @test b({ server }) {} }",
};
const FAILING_TEARDOWN = "@fixture *broken() { yield; throw new Error('e-down'); }";

underEach((runner) => {
  it("gives Mocha's context as t, and runs root hooks around suites", async (t) => {
    const { output, results, trace } = await projectFor(t, runner, {
      'test/a.test.ts': `before(() => log('before'));
        after(() => { log('after'); throw new Error('e-hook'); });
        @suite class A {
          ${FAILING_TEARDOWN}
          @fixture @scope('worker') *pool() { yield; log('pool down'); }
          @test names({ t, pool }) { log(t.test.fullTitle() + ' ' + t.timeout()); }
          @test async extends({ t }) { t.timeout('100s'); await sleep(400); }
          @test skips({ t }) { t.skip(); log('never'); }
          @test hidesNothing({ t, broken }) { t.skip(); }
        }`,
    }).run(['--timeout=300']);
    const expected = ['fail hidesNothing', 'pass extends', 'pass names', 'skip skips'];
    assert.deepEqual(
      results.filter((line) => !line.includes('hook')),
      expected,
      output,
    );
    assert.deepEqual(trace, ['before', 'A names 300', 'after', 'pool down']);
  });

  it('shares even what cannot be copied among the files of one process, with top-level await', async (t) => {
    const file = (name) => `import { Shared } from './shared'; await sleep(1);
      @suite class ${name} extends uses(Shared) { @test counts({ count }) { log('count ' + count()); } }`;
    const { code, output, trace } = await projectFor(t, runner, {
      'test/shared.ts': "export class Shared { @fixture @scope('session') count() { let n = 0; return () => ++n; } }",
      'test/a.test.ts': file('A'),
      'test/b.test.ts': file('B').replace('await sleep(1);', ''),
    }).run();
    assert.deepEqual(trace, ['count 1', 'count 2'], output);
    assert.equal(code, 0);
  });

  for (const args of [runner.oneWorker, runner.workers]) {
    it(`passes over declaration files, ${args.length ? 'with' : 'without'} workers`, async (t) => {
      const declaration = 'export const port: number;';
      const { code, output, results } = await projectFor(t, runner, {
        ...Object.fromEntries(['ts', 'cts', 'mts'].map((extension) => [`test/env.d.${extension}`, declaration])),
        'test/a.test.ts': '@suite class A { @test runs() {} }',
      }).run(args);
      assert.deepEqual(results, ['pass runs'], output);
      assert.equal(code, 0);
    });
  }

  it('says how to load it when Mocha is not running', async (t) => {
    const { code, output } = await projectFor(t, { ...runner, bin: '--eval=0' }, {}).start().done;
    assert.match(output, /loaded without its runner\.\nRun: mocha --require testjig\/mocha/);
    assert.equal(code, 1);
  });

  it('refuses to run without the adapter', async (t) => {
    const bare = { ...runner, args: ['--require', 'testjig/register', 'test/a.test.ts'] };
    const box = projectFor(t, bare, { 'test/a.test.ts': "@suite class A { @test fails() { throw new Error('e'); } }" });
    const { code, output } = await box.start().done;
    assert.match(output, /without its adapter.*\n +at test.a\.test\.ts:1\nRun mocha with --require testjig\/mocha\./);
    assert.equal(code, 1);
  });
}, 'mocha');

underEach((runner) => {
  it("gives Vitest's context as t, and keeps vi.mock, setupFiles and a test's line", async (t) => {
    const { output, results, trace, report } = await projectFor(t, runner, {
      'vitest.config.js': `import testjig from 'testjig/vitest';
        export default { plugins: [testjig()], test: { setupFiles: ['./setup.ts'], includeTaskLocation: true } };`,
      'testjig.config.ts': "export default defineConfig({ setup() { log('config'); } });",
      'setup.ts': "log('setupFiles');",
      'src/mail.ts': "export const send = () => 'sent';",
      'test/a.test.ts': `import { vi } from 'vitest'; import { send } from '../src/mail';
        vi.mock('../src/mail', () => ({ send: () => 'mocked' }));
        @suite class A {
          @test names({ t }) { t.expect(1).toBe(1); log(t.task.name + ' ' + send()); }
          ${FAILING_TEARDOWN}
          @test skips({ t }) { t.skip(false); log('goes on'); t.skip('why'); log('never'); }
          @test hidesNothing({ t, broken }) { t.skip(); }
        }`,
    }).run(['--config=vitest.config.js']);
    assert.deepEqual(results, ['fail hidesNothing', 'pass names', 'skip skips'], output);
    assert.deepEqual(trace, ['config', 'setupFiles', 'names mocked', 'goes on']);
    assert.equal(report.testResults[0].assertionResults[0].location.line, 4);
  });

  for (const args of [['--pool=threads'], ['--pool=vmThreads'], ['--no-isolate', '--maxWorkers=1']]) {
    it(`runs each suite once, on one session, with ${args[0]}`, async (t) => {
      // That pool wraps our files, so c8 would count its ranges against the wrong lines.
      const env = args[0] === '--pool=vmThreads' ? { NODE_V8_COVERAGE: '' } : {};
      const { code, output, results, trace } = await projectFor(t, runner, TWO_FILES).run(args, { env });
      assert.deepEqual(results, ['pass a', 'pass b'], output);
      assert.deepEqual(trace, ['server up', 'server down']);
      assert.equal(code, 0);
    });
  }

  it('refuses a config that names a test runner of its own', async (t) => {
    const { code, output } = await projectFor(t, runner, {
      'vitest.config.ts':
        "import testjig from 'testjig/vitest'; export default { plugins: [testjig()], test: { runner: './mine.js' } };",
    }).run();
    assert.match(output, /the config names another: \.\/mine\.js/);
    assert.equal(code, 1);
  });
}, 'vitest');

underEach((runner) => {
  it("keeps jest.mock, jest.resetModules, snapshots and a project's globalSetup", async (t) => {
    const { code, output, results, trace } = await projectFor(t, runner, {
      'package.json': JSON.stringify({ jest: { globalSetup: './global.cjs', resetModules: true } }),
      'global.cjs': "module.exports = () => require('./log.cjs').log('globalSetup');",
      'src/mail.ts': "export const send = () => 'sent';",
      'test/shared.ts': COUNTED,
      'test/a.test.ts': `import { send } from '../src/mail'; import { Shared } from './shared';
        jest.mock('../src/mail', () => ({ send: () => 'mocked' }));
        beforeEach(function () { this.from = 'the hook'; });
        @suite class A extends uses(Shared) {
          @fixture absent({ request }) { request.skip('none'); }
          @test mocks({ t, server }) { log(send() + ' ' + t.from); expect(server).toMatchInlineSnapshot(\`1\`); }
          @test skips({ absent }) {}
        }`,
      'test/b.test.cjs': `jest.resetModules(); jest.mock('node:fs'); require('./b-suite');`,
      'test/b-suite.ts':
        "@suite class B { @test stores({ tmpPath }) { assert.ok(jest.requireActual('node:fs').existsSync(tmpPath)); } }",
    }).run(runner.oneWorker);
    assert.deepEqual(results, ['pass mocks', 'pass stores', 'skip skips'], output);
    assert.deepEqual(trace, ['globalSetup', 'server up', 'mocked the hook', 'server down']);
    assert.equal(code, 0);
  });

  it('measures coverage on the lines of the source, and stays quiet through many files', async (t) => {
    const suite = "import { sign } from '../src/sign'; @suite class A { @test signs() { sign(1); } }";
    const { output, report } = await projectFor(t, runner, {
      'src/sign.ts':
        "import * as os from 'node:os';\nexport function sign(n: number) {\n  if (n > 0) return 1;\n  return os.EOL;\n}",
      ...Object.fromEntries(Array.from({ length: 11 }, (_, n) => [`test/${n}.test.ts`, suite])),
    }).run([...runner.oneWorker, '--coverage', '--collectCoverageFrom=src/*.ts']);
    assert.equal(report.numPassedTests, 11, output);
    assert.match(output, /sign\.ts .*\| 4 *\n/);
    assert.doesNotMatch(output, /Warning/);
  });

  it("runs where the global timers are a browser's, as under jsdom", async (t) => {
    const { code, output, results } = await projectFor(t, runner, {
      ...TWO_FILES,
      'package.json': JSON.stringify({ jest: { setupFiles: ['./browser.cjs'] } }),
      'browser.cjs':
        'const real = setTimeout; globalThis.setTimeout = (...args) => Number(real(...args)); delete globalThis.setImmediate;',
    }).run(runner.oneWorker);
    assert.deepEqual(results, ['pass a', 'pass b'], output);
    assert.equal(code, 0);
  });

  it('runs real ES modules when Jest does', async (t) => {
    const { code, output, results, trace } = await projectFor(t, runner, {
      ...TWO_FILES,
      'package.json': JSON.stringify({ type: 'module', jest: { extensionsToTreatAsEsm: ['.ts'] } }),
      'testjig.config.ts': 'await sleep(1); export default defineConfig({});',
    }).run(runner.oneWorker, { node: ['--experimental-vm-modules'] });
    assert.deepEqual(results, ['pass a', 'pass b'], output);
    assert.deepEqual(trace, ['server up', 'server down']);
    assert.equal(code, 0);
  });

  it('lets --bail end the run when the output goes to a file', async (t) => {
    const file = `import { Shared } from './shared';
      @suite class A extends uses(Shared) { @test fails({ server }) { throw new Error('boom'); } }`;
    const { dir } = projectFor(t, runner, {
      'test/shared.ts': COUNTED,
      'test/a.test.ts': file,
      'test/b.test.ts': file,
      'test/c.test.ts': file,
    });
    const report = join(dir, 'report.txt');
    const fd = openSync(report, 'w');
    const args = [runner.bin, ...runner.args, ...runner.oneWorker, '--bail'];
    const { status } = spawnSync(process.execPath, args, {
      cwd: dir,
      env: { ...process.env, NODE_TEST_CONTEXT: undefined, FORCE_COLOR: '0' },
      stdio: ['ignore', fd, fd],
      timeout: 180_000,
    });
    closeSync(fd);
    assert.deepEqual(readFileSync(report, 'utf8').match(/^Tests: .*/gm), ['Tests:       1 failed, 1 total']);
    assert.equal(status, 1);
  });

  it('gives the worker index back after each file, also one that fails to load', async (t) => {
    const { output, trace } = await projectFor(t, runner, {
      'testjig.config.ts': "export default defineConfig({ setup({ worker }) { log('index ' + worker.index); } });",
      'test/a.test.ts': "throw new Error('at-load');",
      'test/b.test.ts': "throw new Error('at-load');",
    }).run(runner.oneWorker);
    assert.deepEqual(trace, ['index 0', 'index 0'], output);
  });

  it('shows --detectOpenHandles no handle of ours', async (t) => {
    const box = projectFor(t, runner, { 'test/a.test.ts': '@suite class A { @test passes() {} }' });
    const { code, output } = await box.start(['--detectOpenHandles']).done;
    assert.doesNotMatch(output, /open handle/);
    assert.equal(code, 0);
  });
}, 'jest');

it('says which Vitest it needs to one that exports no TestRunner', () => {
  assert.throws(() => testRunnerFor({}, () => {}), {
    name: 'UsageError',
    message: 'testjig/vitest needs Vitest 4.1 or later, and this one is older.\nUpgrade vitest.',
  });
});
