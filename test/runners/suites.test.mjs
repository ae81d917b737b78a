// What must hold under Mocha, Vitest and Jest alike. A start costs a second or more, so each run checks much.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { projectFor, underEach } from './peers.mjs';

const SHARED = `export class Shared {
  @fixture @scope('session') *server() { log('server up'); yield { port: 80 }; log('server down'); }
}`;

const PROJECTS = {
  'ES modules and legacy decorators': { 'package.json': '{ "type": "module" }' },
  'CommonJS and standard decorators': { 'package.json': '{}', 'tsconfig.json': '{ "compilerOptions": {} }' },
};

underEach((runner) => {
  const todo = runner.kind === 'jest' ? 'todo' : 'skip';

  for (const [kind, files] of Object.entries(PROJECTS)) {
    it(`reports each outcome and gives the built-ins, with ${kind}`, async (t) => {
      const { code, output, results, trace } = await projectFor(t, runner, {
        ...files,
        'src/mail.ts': "export const send = () => 'sent'; export const greet = () => send();",
        'test/shared.ts': SHARED,
        'test/a.test.ts': `${runner.globals} import { Shared } from './shared.js'; import * as mail from '../src/mail';
          import { existsSync } from 'node:fs';
          it('plain', () => {});
          @suite class Outcomes extends uses(Shared) {
            @fixture *row({ server }) { log('row up'); yield server.port; log('row down'); }
            @fixture absent({ request }) { request.skip('no service'); }
            @test @parametrize('n', async () => [1, 2]) passes({ row, n }) { log('passes ' + row + ' ' + n); }
            @test fails() { throw new Error('in-the-body'); }
            @test @skip('later') skipped() { log('never'); }
            @test skipsLate({ absent }) { log('never'); }
            @test @todo planned() { log('never'); }
            @test @xfail('known') known() { throw new Error('as-expected'); }
            @test @xfail fixed() {}
            @test misspelt({ rov }) {}
            @test @retry(1) flaky() { if (!globalThis.tried) throw (globalThis.tried = new Error('at-first')); }
          }
          @suite class BuiltIns {
            @test patches({ monkeypatch }) {
              monkeypatch.set(mail, 'send', () => 'faked');
              monkeypatch.env('JIG', 'on');
              log(mail.greet() + ' ' + process.env.JIG);
            }
            @test async mocks({ mock }) {
              log(mail.greet() + ' ' + process.env.JIG);
              mock.method(await import('../src/mail'), 'send', () => 'mocked');
              log(mail.greet() + ' ' + mock.calls.length);
            }
            @test fakesTimers({ mock }) {
              mock.timers.enable({ apis: ['setTimeout', 'Date'], now: 0 });
              setTimeout(() => log('fired at ' + Date.now()), 5000);
              mock.timers.tick(5000);
            }
            @test captures({ capture }) { console.log('a'); process.stderr.write('b'); log(JSON.stringify(capture.read())); }
            @test stores({ tmpPath, cache }) { cache.set('k', [1]); log(existsSync(tmpPath) + ' ' + cache.get('k', 0)); }
          }`,
      }).run();
      assert.deepEqual(
        results,
        [
          ...['plain', 'passes[1]', 'passes[2]', 'flaky', 'patches', 'mocks', 'fakesTimers', 'captures', 'stores'].map(
            (name) => `pass ${name}`,
          ),
          'fail fails',
          'fail fixed',
          'fail misspelt',
          'skip skipped',
          'skip skipsLate',
          `${todo} known`,
          runner.kind === 'mocha' ? 'skip planned' : 'todo planned',
        ].sort(),
        output,
      );
      assert.deepEqual(trace, [
        'server up',
        'row up',
        'passes 80 1',
        'row down',
        'row up',
        'passes 80 2',
        'row down',

        'faked on',
        'sent undefined',
        'mocked 1',
        'fired at 5000',
        '{"out":"a\\n","err":"b"}',
        'true 1',
        'server down',
      ]);
      assert.match(output, /in-the-body[^]*a\.test\.ts:8:/);
      assert.match(output, /no fixture has that name\.(\\n|\s)+at test.a\.test\.ts:14/);
      assert.notEqual(code, 0);
    });
  }

  it("patches a node: module and a child's environment, and says why it cannot patch a package", async (t) => {
    const { output, results, trace } = await projectFor(t, runner, {
      'node_modules/pkg/index.js': 'exports.send = () => {};',
      'src/host.ts': "import { hostname } from 'node:os'; export const name = () => hostname();",
      'test/a.test.ts': `import * as os from 'node:os'; import * as pkg from 'pkg'; import { name } from '../src/host';
        @suite class A {
          @test builtIn({ monkeypatch }) { monkeypatch.set(os, 'hostname', () => 'patched'); log(name()); }
          @test restored() { assert.notEqual(name(), 'patched'); }
          @test aPackage({ monkeypatch }) { monkeypatch.set(pkg, 'send', () => {}); }
          @test @timeout(100_000) async spawns({ monkeypatch, request }) {
            monkeypatch.env('JIG', 'inherited');
            for await (const text of request.spawn(process.execPath, ['-p', 'process.env.JIG']).stdout) log(String(text).trim());
          }
        }`,
    }).run();
    assert.deepEqual(results, ['fail aPackage', 'pass builtIn', 'pass restored', 'pass spawns'], output);
    assert.deepEqual(trace, ['patched', 'inherited']);
    assert.match(output, /cannot patch 'send'[^]*patchable[^]*Or patch an object that the module exports/);
  });

  it('sets a session fixture up once for all workers, under the config and TESTJIG_ARGS', async (t) => {
    const file = (name) => `import { Shared, imports } from './shared'; import { url } from '@app/env';
      @fixture class Database { name = 'db'; }
      @suite export class ${name} extends uses(Shared) {
        @test reads({ server, everywhere, options, worker }, db: Database) {
          assert.equal(everywhere, imports);
          assert.equal(url, 'chrome-' + worker.index);
          log([server.port, options.browser, db.name].join(' '));
        }
        @test unwanted() { log('never'); }
      }`;
    const { code, output, results, trace } = await projectFor(t, runner, {
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
          paths: { '@app/*': ['./src/*'] },
        },
      }),
      'src/env.ts': 'export const url = process.env.APP_URL;',
      'testjig.config.ts': `import { Everywhere } from './test/shared';
        export default defineConfig({
          fixtures: [Everywhere],
          options: { browser: { default: 'firefox' } },
          async setup({ options, worker }) { await sleep(1); process.env.APP_URL = options.browser + '-' + worker.index; },
        });`,
      'test/shared.ts': `${SHARED} export const imports = {}; export class Everywhere { @fixture everywhere() { return imports; } }`,
      'test/a.test.ts': `import './b.test'; ${file('A')}`,
      'test/b.test.ts': file('B'),
      'test/c.test.ts': file('C'),
      'test/d.test.ts': '@suite class D { @test unwanted() {} }',
    }).run(runner.workers, { env: { TESTJIG_ARGS: '--browser chrome -k reads' } });
    assert.deepEqual(results, ['pass reads', 'pass reads', 'pass reads', 'skip no test is selected'], output);
    assert.deepEqual(trace, ['server up', '80 chrome db', '80 chrome db', '80 chrome db', 'server down']);
    assert.equal(code, 0, output);
  });

  it("runs the prerequisites of what the runner's filter selects, and no other test", async (t) => {
    const { code, output, results, trace } = await projectFor(t, runner, {
      'test/a.test.ts': `@suite class Orders {
        @fixture @scope('class') *shop() { log('shop up'); yield; log('shop down'); }
        @test places({ shop }) { log('places'); return 7; }
        @test @dependsOn('places') cancels({ places }) { log('cancels ' + places); }
        @test lists() { log('never'); }
      }
      @suite class Others { @test other() { log('never'); } }`,
    }).run([runner.filter, 'cancels']);
    assert.deepEqual(trace, ['shop up', 'places', 'cancels 7', 'shop down'], output);
    assert.deepEqual(
      results.filter((line) => !line.startsWith('skip')),
      ['pass cancels'],
    );
    assert.match(output, /Ran its prerequisites first: places/);
    assert.equal(code, 0);
  });

  it("runs the dependents of a test that the runner's retry gets to pass", async (t) => {
    const { code, output, results, trace } = await projectFor(t, runner, {
      'test/a.test.ts': `${runner.kind === 'jest' ? 'jest.retryTimes(1);' : ''} let tries = 0;
      @suite class Orders {
        @test places() { log('places'); assert.equal(++tries, 2); return 7; }
        @test @dependsOn('places') cancels({ places }) { log('cancels ' + places); }
      }`,
    }).run({ mocha: ['--retries=1'], vitest: ['--retry=1'], jest: [] }[runner.kind]);
    assert.deepEqual(results, ['pass cancels', 'pass places'], output);
    assert.deepEqual(trace, ['places', 'places', 'cancels 7']);
    assert.equal(code, 0);
  });

  it("applies the runner's limit to a body alone, and a suite's concurrency", async (t) => {
    const { output, results, trace } = await projectFor(t, runner, {
      'test/a.test.ts': `@suite class Limits {
        @fixture async *slow({ request }) { await sleep(600); yield; log('aborted ' + request.signal.aborted); }
        @test setsUpSlowly({ slow }) {}
        @test @timeout(100_000) async hasItsOwn() { await sleep(600); }
        @test async hangs({ slow }) { await sleep(1_000_000); }
        @test next() { log('next'); }
      }
      let running = 0, most = 0;
      @suite({ concurrency: 2 }) class Together {
        @fixture @scope('class') *counter() { yield; log('at most ' + most); }
        @test @timeout(100_000) @parametrize('n', [1, 2, 3, 4]) async runs({ n, counter }) {
          most = Math.max(most, ++running);
          await sleep(200);
          running--;
        }
      }`,
    }).run([`${runner.timeout}=500`]);
    assert.deepEqual(
      results.filter((line) => !line.startsWith('pass')),
      ['fail hangs'],
      output,
    );
    assert.match(output, /Limits\.hangs timed out after 500 ms/);
    assert.deepEqual(trace, ['aborted false', 'aborted true', 'next', `at most ${runner.kind === 'mocha' ? 1 : 2}`]);
  });

  it('names a class that lacks @suite in a file that has no other test, and refuses inject()', async (t) => {
    const { code, output } = await projectFor(t, runner, {
      'test/a.test.ts': 'class Lost { @test runs() {} }',
      'test/b.test.ts': `${runner.globals} import { inject } from 'testjig'; it('plain', inject(class {}, () => {}));`,
    }).run();
    assert.match(output, /inject\(\) works only in node:test's own tests/);
    assert.match(output, /Lost has @test methods, but is not a @suite/);
    assert.notEqual(code, 0);
  });

  for (const [kind, files] of Object.entries(PROJECTS).slice(0, runner.kind === 'mocha' ? 2 : 1)) {
    it(`starts a new session for each round of --watch, with ${kind}`, async (t) => {
      const shared = (version) => `export class Shared {
        @fixture @scope('session') *server() { yield '${version}'; log('${version} down'); }
      }`;
      const { start, edit, trace } = projectFor(t, runner, {
        ...files,
        'testjig.config.ts':
          "import { Shared } from './test/shared'; export default defineConfig({ fixtures: [Shared] });",
        'test/shared.ts': shared('old'),
        'test/a.test.ts': "import './shared'; @suite class A { @test reads({ server }) { log('got ' + server); } }",
      });
      const run = start(runner.watch);
      await run.traced('old down');
      // A watcher that is slow to start misses the first edit.
      const save = () => trace().includes('got new') || edit('test/shared.ts', shared('new'));
      const saving = setInterval(save, 15_000);
      save();
      await run.traced('new down').finally(() => clearInterval(saving));
      run.signal('SIGKILL', { group: true });
      await run.done;
      assert.deepEqual(trace().slice(0, 4), ['got old', 'old down', 'got new', 'new down']);
    });
  }
});
