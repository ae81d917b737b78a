import { runInThisContext } from 'node:vm';
import { linkToRun } from '../worker/link';
import type { TestProcess } from '../worker/test-process';
import type { Entry } from '../worker/adapter';
import { runUnlessInterrupted } from './interrupted';
import { failProcess, type LiveSession } from '../worker/session';

/** In a sandbox such as Jest's, `process` is a copy that hears no signal and no uncaught error. */
const realProcess = runInThisContext('process') as NodeJS.Process;
const isSandboxed = realProcess !== process;

/** Rule 12 for a session under another runner. It does nothing to the process until it is started. */
export class ProcessGuard {
  #process: TestProcess | undefined;

  constructor(private readonly session: LiveSession) {}

  start(): void {
    if (this.#process) return;
    const load = isSandboxed ? realProcess.getBuiltinModule('node:module').createRequire(__filename) : require;
    const { TestProcess } = load('../worker/test-process') as typeof import('../worker/test-process');
    const { session } = this;
    const closable = {
      get engines() {
        return session.engines;
      },
      close() {
        // After a signal, so that the runner's parent knows that this process is worth waiting for.
        linkToRun().tell('stopping', process.pid);
        return session.close();
      },
    };
    this.#process = new TestProcess(closable, () => void this.close().catch(failProcess));
    if (isSandboxed) process.exit = (code) => realProcess.exit(code);
  }

  over(entry: Entry): Entry {
    const { name, timeout, marked } = entry;
    const run: Entry['run'] = (test) => runUnlessInterrupted(entry, test, this.#process);
    return { name, timeout, marked, run, locate: () => entry.locate() };
  }

  async close(): Promise<void> {
    try {
      await this.session.close();
    } finally {
      this.#process?.release();
      // The process outlives a sandbox, and would keep its worker index.
      if (isSandboxed) await linkToRun().close();
    }
  }
}
