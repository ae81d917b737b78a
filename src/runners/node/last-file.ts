// `node --test` ends its report, and sums up coverage, as soon as its last test process has exited. So that exit is
// kept from it until the hosts are down. Where this cannot be done, they go down after the report.
import { spawnSync, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { ended } from '../../ipc/child';
import type { Supervisor } from '../../coordinator/coordinator';
import type { Failure } from '../../model/events';
import { nodeFlags } from '../../platform/node-flags';

/** Gives the function to call for each test process. */
export function closeBeforeReport(
  supervisor: Supervisor,
  files: number,
  isInterrupted: () => boolean,
): (child: ChildProcess) => void {
  const flags = nodeFlags();
  // Some versions of Node would count the hosts' teardown as that file's time.
  let toCome = /--test-timeout[= ](?!0\b)/.test(flags) ? Infinity : filesInShard(files, flags);
  let failed = false;

  async function closeHosts(child: ChildProcess, outputRead: Promise<unknown>): Promise<void> {
    await outputRead;
    const failures = await supervisor.endRound({ failed });
    if (failures.length === 0) return;
    process.exitCode = 1;
    // The runner mentions a file's death only when none of its tests has failed.
    if (isInterrupted() || child.signalCode || !addToReport(child, failures))
      (require('../../report/print') as typeof import('../../report/print')).failRun(failures);
  }

  return (child) => {
    const listeners = child.rawListeners('exit');
    const outputRead = ended(child.removeAllListeners('exit'));
    child.on('exit', async (...how) => {
      failed ||= child.exitCode !== 0;
      if (--toCome === 0) await closeHosts(child, outputRead);
      if (!isInterrupted()) for (const listener of listeners) listener.apply(child, how);
    });
  };
}

function filesInShard(files: number, flags: string): number {
  const [, index = 1, total = 1] = /--test-shard[= ](\d+)\/(\d+)/.exec(flags) ?? [];
  return Math.ceil((files - Number(index) + 1) / Number(total));
}

/** What a test process writes to its runner is Node's own business, so a real one is started to write it. */
function addToReport(child: ChildProcess, failures: readonly Failure[]): boolean {
  const { describeFailure, errorOf } = require('../../model/failure') as typeof import('../../model/failure');
  const tests = failures.map((failure) => ({
    name: failure.fixture ? describeFailure(failure).replace(/ failed$/, '') : 'The host of the session fixtures',
    message: errorOf([failure]).message,
    location: failure.fixture?.locate?.() ?? { file: process.cwd(), line: 1, column: 1 },
  }));
  const { stdout } = spawnSync(process.execPath, [join(__dirname, '../../entry/failing-tests.js')], {
    input: JSON.stringify(tests),
    env: { ...process.env, NODE_TEST_CONTEXT: 'child-v8', NODE_OPTIONS: '', NODE_V8_COVERAGE: '' },
    maxBuffer: Infinity,
    windowsHide: true,
  });
  return stdout?.length > 0 && child.stdout!.emit('data', stdout);
}
