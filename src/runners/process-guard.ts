import { runInThisContext } from 'node:vm';
import { linkToRun } from '../host/link';
import { formatLocation } from '../model/location';
import { andThen, type MaybePromise } from '../model/values';
import type { TestProcess } from '../process/test-process';
import type { Entry, Report } from './adapter';
import { failProcess, type LiveSession } from './session';

/** In a sandbox such as Jest's, `process` is a copy that hears no signal and no uncaught error. */
const realProcess = runInThisContext('process') as NodeJS.Process;
const isSandboxed = realProcess !== process;

const forever = (): Promise<never> => new Promise(() => {});

/** Rule 12 for a session under another runner. It does nothing to the process until it is started. */
export class ProcessGuard {
  #process: TestProcess | undefined;

  constructor(private readonly session: LiveSession) {}

  start(): void {
    if (this.#process) return;
    const load = isSandboxed ? realProcess.getBuiltinModule('node:module').createRequire(__filename) : require;
    const { TestProcess } = load('../process/test-process') as typeof import('../process/test-process');
    const { session } = this;
    const closable = {
      get engines() {
        return session.engines;
      },
      close() {
        linkToRun().tell('stopping', process.pid);
        return session.close();
      },
    };
    this.#process = new TestProcess(closable, () => void this.close().catch(failProcess));
    if (isSandboxed) process.exit = (code) => realProcess.exit(code);
  }

  /** After a signal no case ends, as the runner sees it, so it starts no other test, plain ones included. */
  over(entry: Entry): Entry {
    const { name, timeout, marked } = entry;
    const unlessInterrupted = (report: Report): MaybePromise<Report> => {
      if (!this.#process?.interrupted) return report;
      const lines = [report.error?.message ?? [], report.notes].flat();
      if (lines.length) this.#process.say(`${name} (${formatLocation(entry.locate())}): ${lines.join('\n')}`);
      return forever();
    };
    const run: Entry['run'] = (test) =>
      this.#process?.interrupted ? forever() : andThen(entry.run(test), unlessInterrupted);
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
