import { channelToParent } from '../../../ipc/child';
import { lazy } from '../../../platform/lazy';
import { loadNodeTest } from '../../../platform/node-test/root';
import { ignoreWriteErrors, SignalWatch } from '../../../platform/signals';
import { setImmediate } from '../../../platform/timers';
import type { CommandMethods, Dispatcher, WorkerMethods } from '../../../worker/job/job';
import { becomeWorker } from '../../../worker/setup';
import type { JobRun } from './job-run';

/** It imports node:test, which has to be loaded in our way first. */
const jobs = lazy(() => require('./job-run') as typeof import('./job-run'));

/** Does the job that the command gives this process. Resolves when the process is to end. */
export function work(): Promise<void> {
  ignoreWriteErrors();
  becomeWorker();
  loadNodeTest();
  return new Promise((resolve, reject) => {
    let jobRun: JobRun | undefined;
    const command = channelToParent<CommandMethods>({
      ping() {},
      stop: () => jobRun?.stop(),
      interrupt: (signal) => jobRun?.interrupt(signal),
      abandon() {
        setImmediate(resolve);
        return jobRun?.abandon() ?? '';
      },
    } satisfies WorkerMethods);
    const dispatcher: Dispatcher = {
      send: (message) => command.tell('send', message),
      next: () => command.call('next', undefined).catch(() => undefined),
    };
    void command.closed.then(() => jobRun?.interrupt('the end of the command'));
    // The command passes signals on. This is for a worker that was signalled alone, or got the signal first.
    void new SignalWatch({ interrupt: (signal) => dispatcher.send({ type: 'signalled', signal }) });

    const asked = command.call('job', undefined);
    const { JobRun } = jobs();
    asked
      .then((job) => job && (jobRun = new JobRun(job, dispatcher)).run())
      .then(() => resolve(command.tell('finished', undefined)), reject);
  });
}
