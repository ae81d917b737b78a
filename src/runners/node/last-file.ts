// `node --test` ends its report, and sums up coverage, as soon as its last worker has exited. So that exit is kept from
// it until the hosts are down. Where this cannot be done, they go down after the report.
import { spawnSync, type ChildProcess } from 'node:child_process';
import type { Coordinator } from '../../coordinator/coordinator';
import type { Child } from '../../ipc/child';
import { describeFailure } from '../../model/failure';
import { entryPath, nodeFlags } from '../../platform/node-flags';
import { holdExit } from '../../platform/runner-children';
import { errorOfRecords, failRun } from '../../report/for-runners';
import type { FailureRecord } from '../../report/records';

/** Gives the function to call for each worker. */
export function closeBeforeReport(coordinator: Coordinator, files: number): (worker: Child) => void {
  const flags = nodeFlags();
  const server = coordinator.listen();
  // Some versions of Node would count the hosts' teardown as that file's time.
  let toCome = /--test-timeout[= ](?!0\b)/.test(flags) ? Infinity : filesInShard(files, flags);
  let failed = false;

  async function closeHosts(child: ChildProcess): Promise<void> {
    const failures = await server.endRound({ failed });
    if (failures.length === 0) return;
    process.exitCode = 1;
    // The runner mentions a file's death only when none of its tests has failed.
    if (coordinator.interrupted || child.signalCode || !addToReport(child, failures)) failRun(failures);
  }

  return (worker) => {
    const child = worker.process;
    const tellRunner = holdExit(child);
    const outputRead = worker.ended();
    child.on('exit', async () => {
      failed ||= child.exitCode !== 0;
      if (--toCome === 0) await outputRead.then(() => closeHosts(child));
      if (!coordinator.interrupted) tellRunner();
    });
  };
}

function filesInShard(files: number, flags: string): number {
  const [, index = 1, total = 1] = /--test-shard[= ](\d+)\/(\d+)/.exec(flags) ?? [];
  return Math.ceil((files - Number(index) + 1) / Number(total));
}

/** What a worker writes to its runner is Node's own business, so a real one is started to write it. */
function addToReport(child: ChildProcess, failures: readonly FailureRecord[]): boolean {
  const tests = failures.map((failure) => ({
    name: failure.fixture ? describeFailure(failure).replace(/ failed$/, '') : 'The host of the session fixtures',
    message: errorOfRecords([failure]).message,
    location: failure.fixture?.location ?? { file: process.cwd(), line: 1, column: 1 },
  }));
  const { stdout } = spawnSync(process.execPath, [entryPath('failing-tests')], {
    input: JSON.stringify(tests),
    env: { ...process.env, NODE_TEST_CONTEXT: 'child-v8', NODE_OPTIONS: '', NODE_V8_COVERAGE: '' },
    maxBuffer: Infinity,
    windowsHide: true,
  });
  return stdout?.length > 0 && child.stdout!.emit('data', stdout);
}
