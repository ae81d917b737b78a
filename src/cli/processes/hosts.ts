import { supervise, type Supervisor } from '../../coordinator/coordinator';
import { describeLeft } from '../../report/left';
import { failureRecord } from '../../report/recorder';
import type { Needs } from '../../report/records';
import type { Run, Stoppable } from '../../coordinator/command/run';

/** Gives the processes that `work` starts their worker indexes and a host for session fixtures, and ends it after them. */
export async function withHost(run: Run, needs: Needs, work: () => Promise<unknown>): Promise<void> {
  const { TESTJIG_RUN_ID } = process.env;
  const supervisor: Supervisor = supervise({
    onEvent: (event) => ('text' in event || needs.instances) && run.hear(event),
  });
  // The run may have other projects, and has one id.
  Object.assign(process.env, { TESTJIG_RUN_ID });
  const stoppable: Stoppable = {
    stop() {},
    interrupt: (signal) => supervisor.interrupt(signal),
    abandon: () => describeLeft(supervisor.abandon()),
  };
  run.active.add(stoppable);
  await work();
  for (const failure of await supervisor.close(run.hasFailed))
    run.hear({ type: 'failure', failure: failureRecord(failure) });
  run.active.delete(stoppable);
}
