import { beginRun } from '../ipc/run-environment';
import { lazy } from '../platform/lazy';
import { describeLeft, printMessage } from '../report/for-runners';
import type { FailureRecord, ReportRecord } from '../report/records';
import type { RunServer } from './server';

const servers = lazy(() => require('./server') as typeof import('./server'));

/** Whatever runs tests for a coordinator: a child of ours, a child of another runner, or this very process. */
export interface Worker {
  /** Let the running tests end, and start no other. */
  stop?(): void;
  /** Fail the running tests, and tear down. */
  interrupt(signal: string): void;
  /** After a second Ctrl-C: tear nothing down, and name what is left. */
  abandon(): string | Promise<string>;
}

/** One run: its workers, and behind them its hosts. Nothing here keeps the process alive. */
export class Coordinator {
  readonly workers = new Set<Worker>();
  interrupted = false;
  #server: RunServer | undefined;

  /** `onRecord` gets what the hosts do and say, and the workers' warnings. Without it, texts go to stderr. */
  constructor(private readonly onRecord?: (record: ReportRecord) => void) {}

  /**
   * From now on, the processes and threads that this one starts can ask for an index and for session fixtures. If this
   * process exits without `close`, it blocks until the hosts are down, prints their failures and exits with 1.
   */
  listen(): RunServer {
    const show = this.onRecord ?? ((record) => 'text' in record && printMessage(record));
    return (this.#server ??= new (servers().RunServer)(show, this.onRecord !== undefined));
  }

  /** After a signal. Wait for the workers, and then `close`. */
  interrupt(signal: string): void {
    this.interrupted = true;
    this.#server?.hosts.interrupt(signal);
    for (const worker of this.workers) worker.interrupt(signal);
  }

  /** After a second Ctrl-C: gives the lines that name what will not be torn down. */
  async abandon(): Promise<string> {
    const left = await Promise.all([...this.workers].map((worker) => worker.abandon()));
    const hosted = this.#server?.hosts.abandon() ?? [];
    this.#server?.close();
    return left.join('') + describeLeft(hosted);
  }

  /**
   * Tears the session fixtures down, after those of any worker that is still there. Gives what went wrong.
   * `failed` is what their `request.outcome` learns of the tests that never used them.
   */
  async close(failed: boolean = Boolean(process.exitCode)): Promise<FailureRecord[]> {
    const server = this.#server;
    server?.hosts.startNoMore('the end of the run');
    const failures = (await server?.endRound({ failed })) ?? [];
    server?.close();
    this.#server = undefined;
    return failures;
  }
}

/** Starts a run in the parent process of another runner. */
export function coordinate(onRecord?: (record: ReportRecord) => void): Coordinator {
  beginRun();
  const coordinator = new Coordinator(onRecord);
  coordinator.listen();
  return coordinator;
}

export function interruptionNotice(signal: string): string {
  return `Interrupted by ${signal}: tearing down.${signal === 'SIGINT' ? ' A second Ctrl-C exits at once.' : ''}`;
}
