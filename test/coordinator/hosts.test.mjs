import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { NODE_TEST, packageRoot } from '../support/project.mjs';
import { sessionProject } from '../support/stack.mjs';

const DB = `@fixture *db() { console.log('hello'); yield process.pid; log('down'); throw new Error('stuck'); }`;

/** A runner of our own, which runs `a.test.ts` in a child with `await runFile()` and then does as `script` says. */
function runUnder(t, script, suite = `@test t({ db }) { log('test'); }`) {
  const parent = `const { coordinate } = require(${JSON.stringify(join(packageRoot, 'dist/coordinator/coordinator.js'))});
    const { log } = require('./log.cjs');
    const runFile = () => new Promise((resolve) =>
      require('node:child_process').spawn(process.execPath, ['--require', 'testjig/register', 'a.test.ts']).on('exit', resolve));
    (async () => { ${script} })();`;
  return sessionProject(t, DB, { a: suite }, { files: { 'parent.cjs': parent } }).run(['parent.cjs']);
}

describe('any process that coordinates a run', { concurrency: 2 }, () => {
  it("hears the host's events and output, and learns its failures without exiting", async (t) => {
    const { code, trace } = await runUnder(
      t,
      `const events = [];
      const coordinator = coordinate((event) => events.push(event));
      await runFile();
      const [{ phase, fixture, error }] = await coordinator.close();
      log([phase, fixture.name, error.message].join());
      log(events.filter(({ lane }) => lane === 'host').map(({ type }) => type).join());
      log(events.find(({ type }) => type === 'output').text.trim());`,
    );
    const events = 'setup-start,setup-end,teardown-start,teardown-end';
    assert.deepEqual([code, trace], [0, ['test', 'down', 'teardown,db,stuck', events, 'hello']]);
  });

  it('blocks at its exit until the host is down, and fails with it', async (t) => {
    const script = `coordinate(); process.on('exit', () => log('exit')); await runFile(); process.exit(0);`;
    const { code, trace, output } = await runUnder(t, script);
    assert.deepEqual([code, trace], [1, ['test', 'down', 'exit']]);
    assert.match(output, /teardown of "db".*stuck/);
  });

  it('fails at its exit when the host has died', async (t) => {
    const suite = `@test t({ db }) { process.kill(db, 'SIGKILL'); }`;
    const { code, output } = await runUnder(t, `coordinate(); await runFile();`, suite);
    assert.equal(code, 1);
    assert.match(output, /died .*Not torn down: "db"/);
  });

  it('starts a new host after the end of a round', async (t) => {
    const script = `const coordinator = coordinate();
      await runFile(); await coordinator.listen().endRound({}); await runFile(); await coordinator.close();`;
    assert.deepEqual((await runUnder(t, script)).trace, ['test', 'down', 'test', 'down']);
  });

  it('leaves an idle host to go down by itself when it gives up', async (t) => {
    const script = `const coordinator = coordinate(); await runFile(); log('left ' + (await coordinator.abandon()).length);`;
    assert.deepEqual((await runUnder(t, script)).trace, ['test', 'left 0', 'down']);
  });
});

it('starts a host ahead of the question under node --test, for as long as runs need one', async (t) => {
  const db = `@fixture db() { return 1; }`;
  const counting = `if (process.argv[1]?.endsWith('host.js')) require('./log.cjs').log('host');`;
  const box = sessionProject(t, db, { a: '@test t({ db }) {}' }, { files: { 'count.cjs': counting } });
  const hostsOfRun = async () => {
    const { code, trace } = await box.run(['--require', './count.cjs', ...NODE_TEST]);
    return [code, trace.length];
  };
  assert.deepEqual(
    [await hostsOfRun(), await hostsOfRun()],
    [
      [0, 1],
      [0, 1],
    ],
  );
  // It waits for the host that nobody asks for.
  box.write(
    'a.test.ts',
    `import { readFileSync } from 'node:fs'; import { it } from 'node:test'; import { setTimeout } from 'node:timers/promises';
    it('waits', async () => { while (!readFileSync('trace.txt', 'utf8')) await setTimeout(20); });`,
  );
  assert.deepEqual(await hostsOfRun(), [0, 1]);
  box.write('a.test.ts', `import { it } from 'node:test'; it('passes', () => {});`);
  assert.deepEqual(await hostsOfRun(), [0, 0]);
});
