import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it('finds the real process from inside a sandbox that has a copy', async (t) => {
  const { trace, output } = await runScript(
    t,
    `const vm = require('node:vm');
    const { realProcess } = platform('real-process');
    const sandbox = { process: { ...process }, vm };
    log(realProcess === process);
    log(vm.runInNewContext("vm.runInThisContext('process')", sandbox) === realProcess);`,
  );
  assert.deepEqual(trace, ['true', 'true'], output);
});

it('falls back on where the run started when a directory is gone, whatever a test has patched', async (t) => {
  const { trace, output } = await runScript(
    t,
    `const { mkdirSync, rmdirSync } = require('node:fs');
    const { currentDirectory, returnTo } = platform('real-process');
    const { cwd } = process;
    const show = (directory) => log(directory.replace(__dirname, '.'));
    const inner = __dirname + '/inner';
    process.cwd = process.chdir = () => 'patched';
    mkdirSync(inner);
    returnTo(inner); show(currentDirectory());
    returnTo(inner); rmdirSync(inner); show(currentDirectory());
    returnTo(inner); show(cwd());`,
  );
  assert.deepEqual(trace, ['./inner', '.', '.'], output);
});
