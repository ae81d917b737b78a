import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, cpSync, existsSync, openSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { packageRoot } from '../support/project.mjs';
import { BIN, commandProject, numbered, SHOP } from './support.mjs';

const EVERYTHING = ['up', 'adds', 'pays1', 'pays2', 'counts', 'down'];
const BREAK = { env: { BREAK: '1' } };

describe('a run', () => {
  it('has all files in its own process, and ends whatever they leave open', async (t) => {
    const box = commandProject(
      t,
      numbered(2, () => `@suite class A { @test t() { log(process.pid); setInterval(() => {}, 1000); } }`),
    );
    const { pid, done } = box.startTestjig();
    const { code, trace, output } = await done;
    assert.deepEqual([code, trace], [0, [`${pid}`, `${pid}`]]);
    assert.match(output, /2 passed/);
  });

  it('goes on after a file that does not load, and shows what it wrote', async (t) => {
    const files = {
      ...SHOP,
      'a.test.ts': `console.log('so far'); process.exit(0);`,
      'b.test.ts': 'await new Promise(() => {});',
    };
    const { code, trace, output } = await commandProject(t, files).testjig();
    assert.deepEqual([code, trace], [1, EVERYTHING]);
    assert.match(
      output,
      /so far[^]*while loading a\.test\.ts[^]*process\.exit\(0\)[^]*while loading b\.test\.ts[^]*never settle/,
    );
  });

  it('fails when the tests leave an exit code', async (t) => {
    const { code, output } = await commandProject(t, {
      'a.test.ts': '@suite class A { @test t() { process.exitCode = 3; } }',
    }).testjig();
    assert.equal(code, 1);
    assert.match(output, /left process\.exitCode at 3/);
  });

  it('shows only the output of a failing test, and with -s all', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `console.log('loading'); @suite class A {
        @fixture @scope('module') *wide() { console.log('opening'); yield; }
        @test quiet({ wide }) { console.error('whisper'); }
        @test loud() { process.stdout.write(Buffer.from('shout\\n')); throw new Error(); }
      }`,
    });
    const words = ({ output }) =>
      output.match(/^ *(output +)?(loading|opening|whisper|shout)$/gm).map((line) => line.split(' ').at(-1));
    assert.deepEqual(words(await box.testjig()), ['shout']);
    assert.deepEqual(words(await box.testjig('-s')).sort(), ['loading', 'opening', 'shout', 'whisper']);
  });

  it('tears down and exits with 2 on Ctrl-C', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `@suite class A { @fixture *f() { yield; log('down'); } @test async t({ f }) { log('t'); await sleep(1e5); } @test u() { log('u'); } }`,
    });
    const run = box.startTestjig();
    await run.traced('t');
    run.signal('SIGINT');
    const { code, trace } = await run.done;
    assert.deepEqual([code, trace], [2, ['t', 'down']]);
  });

  it('hears a signal between tests that never wait', async (t) => {
    const { code, trace } = await commandProject(t, {
      'a.test.ts': `@suite class A {
        @test t() { process.kill(process.pid, 'SIGTERM'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50); }
        @test u() { log('u'); }
      }`,
    }).testjig();
    assert.deepEqual([code, trace], [2, []]);
  });

  it('lets a debugger attach to its one process', async (t) => {
    const box = commandProject(t, { 'a.test.ts': `@suite class A { @test t() { log(process.pid); } }` });
    const { pid, done } = box.startTestjig('--inspect=127.0.0.1:0 -n 2');
    const { output, trace } = await done;
    assert.match(output, /Debugger listening on ws:\/\/127\.0\.0\.1:/);
    assert.deepEqual(trace, [`${pid}`]);
  });

  it("is handed to the project's own copy of testjig", async (t) => {
    const box = commandProject(t, SHOP);
    const copy = commandProject(t, {}).dir;
    for (const name of ['dist', 'package.json']) cpSync(join(packageRoot, name), join(copy, name), { recursive: true });
    symlinkSync(join(packageRoot, 'node_modules/@swc'), join(copy, 'node_modules/@swc'), 'junction');
    assert.deepEqual((await box.run([join(copy, 'dist/entry/cli.js')])).trace, EVERYTHING);
  });
});

describe('choosing tests', () => {
  it('goes by path, suite, test and case', async (t) => {
    const box = commandProject(t, SHOP);
    assert.deepEqual((await box.testjig('stock.test.ts::Stock cart.test.ts::Cart::pays[2]')).trace, [
      'up',
      'counts',
      'pays2',
      'down',
    ]);
    assert.deepEqual((await box.testjig('cart.test.ts::Cart::pays')).trace, ['up', 'pays1', 'pays2', 'down']);
  });

  it('takes flags from TESTJIG_ARGS and then from the command line', async (t) => {
    const { trace } = await commandProject(t, SHOP).testjig('-k cart', {
      env: { TESTJIG_ARGS: '-m "not slow" -k stock -q' },
    });
    assert.deepEqual(trace, ['up', 'adds', 'down']);
  });

  it('exits with 5 when that leaves none, or there is no file', async (t) => {
    assert.equal((await commandProject(t, SHOP).testjig('-m absent')).code, 5);
    assert.equal((await commandProject(t, {}).testjig()).code, 5);
  });

  it('stops after --maxfail failures, and tears down', async (t) => {
    const { code, trace, output } = await commandProject(t, SHOP).testjig('-x', BREAK);
    assert.deepEqual([code, trace], [1, ['up', 'adds', 'pays1', 'down']]);
    assert.match(output, /2 not run.*stopped after 1 failure/);
  });

  for (const flags of ['-x', '-x -n 2']) {
    it(`starts no more of a concurrent suite under ${flags}, though an earlier test is still running`, async (t) => {
      const source = `@suite({ concurrency: 2 }) class A {
        @test async slow() { await failed.promise; await new Promise((r) => setTimeout(r, 50)); log('slow'); }
        @test fails() { failed.resolve(); throw new Error('no'); }
        @test later() { log('later'); }
      }
      const failed = {};
      failed.promise = new Promise((resolve) => (failed.resolve = resolve));`;
      const { code, trace, output } = await commandProject(
        t,
        numbered(1, () => source),
      ).testjig(flags);
      assert.deepEqual([code, trace], [1, ['slow']], output);
      assert.match(output, /1 passed, 1 failed, 1 not run.*stopped after 1 failure/);
    });
  }

  it('stops the other workers too, while a failure waits for an earlier test of its suite', async (t) => {
    const until = `import { readFileSync } from 'node:fs';
      const until = async (line) => { while (!readFileSync('trace.txt', 'utf8').includes(line)) await sleep(10); };`;
    const box = commandProject(t, {
      'a.test.ts': `${until} @suite({ concurrency: 2 }) class A {
        @test async slow() { await until('left'); }
        @test async fails() { await until('began'); setTimeout(() => log('failed'), 10); throw new Error('no'); }
      }`,
      'b.test.ts': `${until} @suite class B {
        @fixture @scope('class') *last() { yield; log('left'); }
        @test async first({ last }) { log('began'); await until('failed'); await sleep(1000); }
        @test later() { log('later'); }
      }`,
    });
    const { code, trace, output } = await box.testjig('-x -n 2');
    assert.deepEqual([code, trace], [1, ['began', 'failed', 'left']], output);
  });

  it('starts no more of a concurrent describe under -x, but goes on after a todo that fails', async (t) => {
    const source = `import { describe, it } from 'node:test';
      describe('d', { concurrency: 2 }, () => {
        it('slow', async () => { await failed.promise; await sleep(50); log('slow'); });
        it('known', { todo: true }, () => { throw new Error('no'); });
        it('fails', () => { log('fails'); failed.resolve(); throw new Error('no'); });
        it('later', () => log('later'));
      });
      const failed = {};
      failed.promise = new Promise((resolve) => (failed.resolve = resolve));`;
    const { code, trace, output } = await commandProject(t, { 'a.test.ts': source }).testjig('-x');
    assert.deepEqual([code, trace], [1, ['fails', 'slow']], output);
  });

  it('remembers a failure until it passes', async (t) => {
    const box = commandProject(t, SHOP);
    await box.testjig('', BREAK);
    await box.testjig('stock.test.ts');
    assert.deepEqual((await box.testjig('--lf', BREAK)).trace, ['up', 'pays1', 'down']);
    assert.deepEqual((await box.testjig('--ff')).trace, ['up', 'pays1', 'adds', 'pays2', 'counts', 'down']);
    assert.deepEqual((await box.testjig('--lf')).trace, EVERYTHING);
  });

  const FAILING = `@suite class A { @test bad() { log('bad'); throw 1; } @test good() { log('good'); } }`;
  for (const [cause, args, changes] of [
    ['-k', '-k good', {}],
    ['@only', '', { 'a.test.ts': FAILING.replace('@test good', '@only @test good') }],
    ['@only in a worker', '-n 1', { 'a.test.ts': FAILING.replace('@test good', '@only @test good') }],
    ['a failing setup', '', { 'testjig.config.ts': `export default { setup() { throw new Error('no database'); } };` }],
  ]) {
    it(`remembers a failure that ${cause} kept from running`, async (t) => {
      const files = { 'a.test.ts': FAILING, 'testjig.config.ts': 'export default {};' };
      const box = commandProject(t, files);
      await box.testjig();
      for (const [name, text] of Object.entries(changes)) box.edit(name, text);
      await box.testjig(args, { env: { CI: '' } });
      for (const [name, text] of Object.entries(files)) box.edit(name, text);
      assert.deepEqual((await box.testjig('--lf')).trace, ['bad']);
    });
  }

  it('remembers a failure that was skipped for another, and forgets one that a green run skips', async (t) => {
    const source = (first, mark = '') => `import { skip } from 'testjig'; @suite class A {
      @test first() { log('first'); ${first} }
      @test ${mark} @dependsOn('first') second() { log('second'); throw new Error('no'); }
      @test other() { log('other'); }
    }`;
    const box = commandProject(t, { 'a.test.ts': source('') });
    await box.testjig();
    box.edit('a.test.ts', source("throw new Error('no');"));
    await box.testjig();
    box.edit('a.test.ts', source(''));
    const again = await box.testjig('--lf');
    assert.deepEqual([again.code, again.trace], [1, ['first', 'second']], again.output);
    box.edit('a.test.ts', source('', '@skip'));
    await box.testjig();
    assert.deepEqual((await box.testjig('--lf')).trace, ['first', 'other']);
  });

  it('runs the whole file of a failure that was renamed', async (t) => {
    const box = commandProject(t, SHOP);
    await box.testjig('', BREAK);
    box.edit('cart.test.ts', `@suite class Basket { @test fills() { log('fills'); } }`);
    assert.deepEqual((await box.testjig('--lf')).trace, ['fills']);
    assert.deepEqual((await box.testjig('--lf')).trace, ['fills', 'up', 'counts', 'down']);
  });

  it('gives a shard the same tests however it is run', async (t) => {
    const box = commandProject(
      t,
      numbered(3, (index) => `@suite class A { @test t() { log(${index}); } }`),
    );
    assert.deepEqual((await box.testjig('--shard 2/2')).trace, ['1']);
    assert.deepEqual((await box.testjig('--shard 1/2 --shuffle --isolate')).trace.sort(), ['0', '2']);
  });

  it('moves no test to another shard when a file without tests is added', async (t) => {
    const box = commandProject(t, {
      ...numbered(3, (index) => `@suite class A { @test t() { log(${index}); } }`),
      'a.test.ts': '// @suite class ToCome {}',
    });
    assert.deepEqual((await box.testjig('--shard 2/2')).trace, ['1']);
    assert.deepEqual((await box.testjig('--shard 2/2 --isolate')).trace, ['1']);
  });
});

describe('wrong usage', () => {
  for (const [args, message] of [
    ['--setup-pla', /no flag --setup-pla[^]*Did you mean --setup-plan\?/],
    ['nowhere.test.ts', /Could not find "nowhere\.test\.ts"/],
    ['cart.test.ts::Cart::pais', /has no test "Cart::pais"\.\nDid you mean cart\.test\.ts::Cart::pays\?/],
    ['.::Cart', /"\." must be one file/],
    ['--inspect=99999', /99999 is no port/],
  ]) {
    it(`is exit 4 for ${args}`, async (t) => {
      const { code, output, trace } = await commandProject(t, SHOP).testjig(args);
      assert.deepEqual([code, trace], [4, []]);
      assert.match(output, message);
    });
  }
});

describe("the config's options", () => {
  const FILES = {
    'testjig.config.ts': `export default defineConfig({ files: [await 'spec/*.ts'], options: {
      port: { type: 'number', required: true, help: 'Where to listen' }, graph: { default: 'none' } } });`,
    'spec/a.ts': `@suite class A { @test t({ options }) { log(JSON.stringify(options)); } }`,
  };

  it('are flags, and win over ours', async (t) => {
    assert.deepEqual((await commandProject(t, FILES).testjig('--graph tree spec --port 7')).trace, [
      '{"port":7,"graph":"tree"}',
    ]);
  });

  it('are not called unknown when the config does not load', async (t) => {
    const { code, output } = await commandProject(t, {
      ...FILES,
      'testjig.config.ts': `\nthrow new Error('no licence');`,
    }).testjig('--port 7');
    assert.equal(code, 4);
    assert.match(
      output,
      /^testjig\.config\.ts did not load\.\nError: no licence\n +at .*testjig\.config\.ts:2:\d+\)?\n$/,
    );
  });

  it('are in --help, even while a required one is missing', async (t) => {
    const box = commandProject(t, FILES);
    const help = await box.testjig('--help');
    assert.equal(help.code, 0);
    assert.match(help.output, /--shard I\/N[^]*--port N +Where to listen \(required\)/);
    assert.doesNotMatch(help.output, /Mermaid/);
    assert.match((await box.testjig('--version')).output, /^\d+\.\d+\.\d+/);
    assert.equal((await box.testjig()).code, 4);
  });
});

describe('looking without running', () => {
  const FILES = {
    ...SHOP,
    'plain.test.ts': `import { before, it } from 'node:test'; before(() => log('before')); it('works', () => log('works'));
      @suite class Hooked { @test t() {} }`,
  };

  for (const [flag, pattern] of [
    ['--collect-only', /pays\[2\][^]*counts[^]*plain\.test\.ts::works[^]*6 tests/],
    ['--fixtures', /db.*session[^]*The shop's database\.[^]*spare.*unused/],
    ['--graph', /^flowchart[^]*db[^]*-->/m],
    ['--setup-plan -n 2', /setup.*db[^]*adds[^]*counts[^]*teardown.*db/i],
  ]) {
    it(`takes ${flag}`, async (t) => {
      const { code, trace, output } = await commandProject(t, FILES).testjig(flag);
      assert.deepEqual([code, trace], [0, []]);
      assert.match(output, pattern);
    });
  }

  it('fails when a file does not load', async (t) => {
    const { code, output } = await commandProject(t, { ...SHOP, 'a.test.ts': `throw new Error('broken');` }).testjig(
      '--collect-only',
    );
    assert.equal(code, 1);
    assert.match(output, /Error: broken/);
  });
});

describe('the surroundings of a run', () => {
  const start = (cwd, args, stdout = 'pipe') =>
    spawnSync(process.execPath, [BIN, ...args], { cwd, encoding: 'utf8', stdio: ['ignore', stdout, 'pipe'] });

  it('remembers failures for the package when started in a subfolder', async (t) => {
    const box = commandProject(t, {
      'sub/a.test.ts': `@suite class A { @test good() {} @test bad() { throw new Error(); } }`,
    });
    assert.equal(start(join(box.dir, 'sub'), []).status, 1);
    assert.equal(existsSync(join(box.dir, 'sub/node_modules')), false);
    assert.deepEqual((await box.testjig('--lf --reporter tap')).results, ['fail bad']);
  });

  for (const args of [[], ['--reporter', 'junit'], ['--collect-only']]) {
    it(`fails when the report of [${args}] cannot be written`, (t) => {
      const { dir } = commandProject(t, { 'a.test.ts': `@suite class A { @test t() {} }` });
      const readOnly = openSync(join(dir, 'a.test.ts'), 'r');
      const { status, stderr } = start(dir, args, readOnly);
      closeSync(readOnly);
      assert.equal(status, 1);
      assert.match(stderr, /^The report could not be written: /);
    });
  }
});
