import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { it } from 'node:test';
import { entryPath, loadingFlags } from '../../dist/platform/node-flags.js';
import { project } from '../support/project.mjs';
import { PRELUDE } from '../support/script.mjs';

const tell = (t, expression) =>
  project(t, { 'tell.cjs': `${PRELUDE} const flags = platform('node-flags'); log(${expression});`, 'a.test.cjs': '' });

it('tells the parent of node --test from its child, and both from a plain process', async (t) => {
  const { run } = tell(t, "flags.isRunnerParent() + ' ' + flags.isRunnersChild");
  assert.deepEqual((await run(['--require', './tell.cjs', '--test'])).trace, ['true false', 'false true']);
  assert.deepEqual((await run(['tell.cjs'])).trace, ['false false']);
});

it('sees a debugger when Node has opened one, by a flag or by NODE_OPTIONS', async (t) => {
  const { run } = tell(t, "flags.underDebugger() + ' ' + Boolean(require('node:inspector').url())");
  const seen = async (flags, NODE_OPTIONS) =>
    (await run([...flags, 'tell.cjs'], { env: { NODE_OPTIONS, VSCODE_INSPECTOR_OPTIONS: undefined } })).trace;
  assert.deepEqual(await seen(['--inspect=127.0.0.1:0'], ''), ['true true']);
  assert.deepEqual(await seen([], '--inspect=127.0.0.1:0'), ['true true']);
  assert.deepEqual(await seen(['--inspect-port=0'], ''), ['false false']);
});

it('gives a host the flags that shape how code loads', () => {
  const given = '--require x --test --test-reporter tap --conditions=dev --watch --inspect=0 -e 1 --env-file .env';
  assert.equal(loadingFlags(given.split(' ')).join(' '), '--require x --conditions=dev --env-file .env');
});

it("passes on none of this Node's flags for testing or watching", () => {
  const flags = [...process.allowedNodeEnvironmentFlags].filter((flag) => /^--(experimental-)?(test|watch)/.test(flag));
  assert.ok(flags.length > 0);
  assert.deepEqual(loadingFlags(flags), []);
});

it('finds an entry point', () => assert.ok(existsSync(entryPath('host'))));
