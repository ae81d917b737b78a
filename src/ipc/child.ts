import type { ChildProcess } from 'node:child_process';
import { clearTimeout, setTimeout } from '../platform/timers';

/** How long output may trail an exit. A process that the child left behind can hold its pipes for ever. */
const OUTPUT_GRACE_MS = 100;

/** Resolves, to how it ended, once a child is gone and its output has been read. */
export function ended(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    let grace: NodeJS.Timeout | undefined;
    const done = (): void => {
      clearTimeout(grace);
      resolve(child.signalCode ?? `exit code ${child.exitCode}`);
    };
    const exited = (): unknown => (grace = setTimeout(done, OUTPUT_GRACE_MS));
    child.on('close', done);
    if (child.exitCode === null && child.signalCode === null) child.on('exit', exited);
    else exited();
  });
}
