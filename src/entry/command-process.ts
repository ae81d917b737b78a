// Required after the loader is installed, so that the engine comes from cached bytecode.
import { exitAfter } from '../cli/exit';
import { commandRun } from '../cli/job/current';
import { handOverTo } from './node-test';

/** Makes this process the command, or one of its workers, which ends with the code that `work` gives. */
export function runCommandProcess(work: () => Promise<number>): void {
  handOverTo(commandRun);
  exitAfter(work);
}
