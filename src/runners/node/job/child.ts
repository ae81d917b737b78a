import { writeSync as realWriteSync } from 'node:fs';
import { Socket } from 'node:net';
import { ignoreWriteErrors, listenForSignals } from '../../../platform/signals';
import { EXIT, exitWith } from '../../../cli/exit';
import type { Assignment, Client } from '../../../worker/job/job';
import type { JobRun } from './job-run';
import { loadNodeTest } from '../../../platform/node-test/root';
import { lineOf, readLines, TO_COMMAND, TO_WORKER, type Answer, type Order } from '../../../cli/processes/wire';

// Taken at import, because a test may mock it.
const writeSync = realWriteSync;

/** Does the job that the command sends. */
export function work(): Promise<number> {
  ignoreWriteErrors();
  loadNodeTest();
  // Only now, because it imports node:test.
  const jobs = require('./job-run') as typeof import('./job-run');
  const orders = new Socket({ fd: TO_WORKER, writable: false });
  let jobRun: JobRun | undefined;
  let assign: ((assignment?: Assignment) => void) | undefined;

  const client: Client = {
    send: answer,
    // Only now do the orders keep the process alive, so that a test which waits for nothing is noticed.
    async next() {
      if (orders.destroyed) return undefined;
      orders.ref();
      answer({ type: 'ready' });
      return new Promise<Assignment | undefined>((resolve) => (assign = resolve)).finally(() => orders.unref());
    },
  };
  // The command passes signals on. This one is for a worker that was signalled alone, or heard it first.
  listenForSignals({ interrupt: (signal) => answer({ type: 'signalled', signal }), giveUp() {} });

  return new Promise((resolve, reject) => {
    orders.on('error', () => {});
    orders.on('close', () => {
      if (!jobRun) resolve(EXIT.failed);
      jobRun?.interrupt('the end of the command');
      assign?.();
    });
    readLines<Order>(orders, (order) => {
      switch (order.type) {
        case 'job':
          orders.unref();
          jobRun = new jobs.JobRun(order.job, client);
          return void jobRun
            .run()
            .then(() => answer({ type: 'finished' }))
            .then(() => resolve(EXIT.passed), reject);
        case 'next':
          return assign?.(order.assignment);
        case 'stop':
          return jobRun?.stop();
        case 'interrupt':
          answer({ type: 'stopping' });
          return jobRun?.interrupt(order.signal);
        case 'abandon':
          answer({ type: 'left', text: jobRun?.abandon() ?? '' });
          return exitWith(EXIT.interrupted);
      }
    });
  });
}

/** Blocks until it is written, so that the command knows which test was running if this process dies the next moment. */
function answer(message: Answer): void {
  const bytes = Buffer.from(lineOf(message));
  try {
    for (let written = 0; written < bytes.length;) written += writeSync(TO_COMMAND, bytes, written);
  } catch {
    // The command is gone, and all that is left to do is the teardown.
  }
}
