// The parent of `node --test` leaves no coverage data, so its parts are tried here too, with a server that only notes.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, it } from 'node:test';
import { Child } from '../../dist/ipc/child.js';
import { runId } from '../../dist/ipc/run-environment.js';
import { closeBeforeReport } from '../../dist/runners/node/last-file.js';
import { splitIntoRounds } from '../../dist/coordinator/rounds.js';

/** A process that runs until its input ends. */
function startFile(name, code = 0) {
  return spawn(process.execPath, ['-e', `process.stdin.resume(); process.exitCode = ${code};`, name]);
}

describe('the exit of the last file', () => {
  async function runFiles(codes, failures, trace = []) {
    const endRound = async ({ failed }) => (trace.push(`hosts down, failed: ${failed}`), failures);
    const onStart = closeBeforeReport({ listen: () => ({ endRound }) }, codes.length);
    let report = '';
    for (const code of codes) {
      const child = startFile('a.test.ts', code);
      const exited = once(child, 'exit');
      child.stdout.on('data', (chunk) => (report += chunk));
      onStart(new Child(child));
      child.stdin.end();
      trace.push(`exit ${(await exited)[0]}`);
    }
    return { trace, report };
  }

  it('reaches the runner only when the hosts are down', async () => {
    assert.deepEqual((await runFiles([1, 0], [])).trace, ['exit 1', 'hosts down, failed: true', 'exit 0']);
  });

  it("comes after the hosts' failures, which fail the run", async (t) => {
    t.after(() => (process.exitCode = undefined));
    const fixture = { name: 'db', scope: 'session' };
    const { report } = await runFiles([0], [{ phase: 'teardown', fixture, error: { message: 'stuck', frames: [] } }]);
    assert.match(report, /The teardown of "db".*stuck/);
    assert.equal(process.exitCode, 1);
  });
});

describe('a round of --watch', () => {
  it('ends when a file starts again, and when none is running', async () => {
    const ends = [];
    let onEnd;
    const onStart = splitIntoRounds({ endRound: async (finish) => (ends.push(finish), onEnd?.(), []) });
    const before = runId();
    const children = ['a.test.ts', 'b.test.ts', 'a.test.ts'].map((name) => startFile(name));
    const endsSoFar = children.map((child) => (onStart(new Child(child), child.spawnargs.at(-1)), ends.length));
    for (const child of children) child.stdin.end();
    await new Promise((resolve) => (onEnd = resolve));
    assert.deepEqual(endsSoFar, [0, 0, 1]);
    assert.deepEqual(ends, [{ patient: true }, { patient: true }]);
    assert.notEqual(runId(), before);
  });
});
