// What testjig lives beside: other copies of itself, other ways to start node:test, and the threads and forks of tests.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { BIN, commandProject, SHOP } from '../cli/support.mjs';
import { NODE_TEST, packageRoot, withoutCoverage } from '../support/project.mjs';

withoutCoverage();

describe('testjig', { concurrency: 2 }, () => {
  it('shares one registry with a second copy, and names two versions that meet', async (t) => {
    const box = commandProject(t, {
      'lib/shared.ts': `export class Shared { @fixture @scope('session') db() { return 7; } }`,
      'a.test.ts': `import { Shared } from './lib/shared.ts'; @suite class A extends uses(Shared) { @test gets({ db }) { log(db); } }`,
    });
    const copy = 'lib/node_modules/testjig';
    cpSync(join(packageRoot, 'dist'), join(box.dir, copy, 'dist'), { recursive: true });
    symlinkSync(join(packageRoot, 'node_modules'), join(box.dir, copy, 'node_modules'), 'junction');
    const manifest = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
    box.write(`${copy}/package.json`, JSON.stringify(manifest));
    const same = await box.run();
    assert.deepEqual([same.code, same.trace], [0, ['7']], same.output);

    box.write(`${copy}/package.json`, JSON.stringify({ ...manifest, version: '99.0.0' }));
    for (const args of [NODE_TEST, [BIN]]) {
      const { code, output } = await box.run(args);
      assert.equal(code, 1, output);
      assert.match(output, /Two versions of testjig meet[^]*99\.0\.0 at .*lib.node_modules.testjig/);
    }
  });

  it('gives each run() of node:test a host of its own, and calls setup in each file', async (t) => {
    const box = commandProject(t, {
      ...SHOP,
      'testjig.config.ts': `export default defineConfig({ setup() { if (process.env.NODE_TEST_CONTEXT) log('setup'); } });`,
      'main.mjs': `import { run } from 'node:test'; import { log } from './log.cjs';
        for (const round of [1, 2]) {
          for await (const { type, data } of run({ files: ['cart.test.ts', 'stock.test.ts'], concurrency: 1 }))
            if (type === 'test:fail') log('failed ' + data.name);
        }`,
    });
    const { code, trace, output } = await box.run(['--require', 'testjig/register', 'main.mjs']);
    const round = ['up', 'adds', 'pays1', 'pays2', 'counts', 'down'];
    assert.deepEqual([code, trace.filter((line) => line !== 'setup')], [0, [...round, ...round]], output);
    assert.equal(trace.filter((line) => line === 'setup').length, 4);
  });

  const hasConfigFile = process.allowedNodeEnvironmentFlags.has('--experimental-strip-types');
  it('runs from node.config.json', { skip: !hasConfigFile }, async (t) => {
    const impliesTest = parseInt(process.versions.node) >= 25;
    const config = {
      nodeOptions: { require: ['testjig/register'] },
      ...(impliesTest && { test: { 'test-concurrency': 1 } }),
    };
    const box = commandProject(t, { ...SHOP, 'node.config.json': JSON.stringify(config) });
    const { code, trace, output } = await box.run([
      '--experimental-default-config-file',
      ...(impliesTest ? [] : ['--test']),
    ]);
    assert.deepEqual([code, trace.sort()], [0, ['adds', 'counts', 'down', 'pays1', 'pays2', 'up']], output);
  });

  for (const [way, args] of Object.entries({ 'node --test': NODE_TEST, '-n 2': [BIN, '-n', '2', '--retries', '1'] })) {
    it(`passes the loader, and none of its flags, to threads and forks under ${way}`, async (t) => {
      const box = commandProject(t, {
        'child.ts': `enum Kind { Typed = 'typed' } log([Kind.Typed, ...process.argv.slice(2), process.env.TESTJIG_ARGS].join(''));`,
        'shared.ts': `import { fork } from 'node:child_process'; import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
          export async function startBoth() {
            await once(new Worker('./child.ts'), 'exit');
            await once(fork('./child.ts'), 'exit');
          }
          export class Shared { @fixture @scope('session') async hosted() { await startBoth(); } }`,
        'a.test.ts': `import { Shared, startBoth } from './shared.ts';
          @suite class A extends uses(Shared) { @test async starts({ hosted }) { await startBoth(); } }`,
      });
      const v8Flags = ['--max-old-space-size=512', '--expose-gc'];
      const { code, trace, output } = await box.run([...v8Flags, ...args], { env: { TESTJIG_ARGS: '-k starts' } });
      assert.deepEqual([code, trace], [0, ['typed', 'typed', 'typed', 'typed']], output);
    });
  }

  it('hosts a fixture whose param holds a ref()', async (t) => {
    const user = (name) =>
      `import { Shared } from './shared.ts'; @suite class ${name} extends uses(Shared) { @test gets({ server }) { log(server); } }`;
    const box = commandProject(t, {
      'shared.ts': `import { ref } from 'testjig'; export class Shared {
        @fixture @scope('session') dir() { return 'home'; }
        @fixture({ params: [{ cwd: [ref('dir')] }] }) @scope('session') server({ request }) { log('up'); return 'in ' + request.param.cwd; }
      }`,
      'a.test.ts': user('A'),
      'b.test.ts': user('B'),
    });
    const { code, trace, output } = await box.run();
    assert.deepEqual([code, trace], [0, ['up', 'in home', 'in home']], output);
  });
});
