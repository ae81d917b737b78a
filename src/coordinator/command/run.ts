import type { Reporter, RunFailure } from '../../report/records';
import { counted } from '../../report/text';
import { EXIT } from '../../cli/exit';
import { isFailure, type JobMessage } from '../../worker/job/job';
import type { LastFailed } from './last-failed';

/** What runs tests, and has to be told when the run ends early. */
export interface Stoppable {
  /** Let the running tests end, and start no other. */
  stop(): void;
  interrupt(signal: string): void;
  /** After a second Ctrl-C. Nothing is torn down. */
  abandon(): string | Promise<string>;
}

/** Hears all processes of a run, passes their records to the reporter, and knows how the run stands. */
export class Run {
  readonly active = new Set<Stoppable>();
  /** The store of the project that is running. */
  lastFailed: LastFailed | undefined;
  /** How many plans are still to come. */
  awaitedPlans = 0;
  /** Why no more tests start. */
  stopped: string | undefined;
  foundTests = false;
  readonly listings: string[] = [];
  readonly wrongUsage = new Set<string>();
  readonly #failuresSeen = new Set<string>();
  #interrupted = false;
  #failures = 0;

  constructor(
    private readonly reporter: Reporter,
    private readonly maxFailures = Infinity,
  ) {}

  get hasFailed(): boolean {
    return this.#failures > 0;
  }

  get failuresLeft(): number | undefined {
    return this.maxFailures === Infinity ? undefined : this.maxFailures - this.#failures;
  }

  get exitCode(): number {
    if (this.#interrupted) return EXIT.interrupted;
    if (this.wrongUsage.size > 0) return EXIT.wrongUsage;
    if (this.#failures > 0) return EXIT.failed;
    return this.foundTests ? EXIT.passed : EXIT.noTests;
  }

  readonly hear = (message: JobMessage): void => {
    this.lastFailed?.hear(message);
    switch (message.type) {
      case 'loading':
        return;
      case 'loaded':
        return this.reporter.report({
          type: 'planned',
          tests: message.tests,
          deselected: message.deselected,
          awaited: --this.awaitedPlans,
        });
      // Of suites that were declared late, so it is none of the awaited plans.
      case 'planned':
        return this.reporter.report({ ...message, awaited: this.awaitedPlans });
      case 'listing':
        this.foundTests ||= !message.isEmpty;
        return void this.listings.push(message.text);
      case 'wrong-usage':
        this.wrongUsage.add(message.text);
        return this.#stop('wrong usage');
      case 'signalled':
        return this.interrupt(message.signal);
      case 'failure':
        if (this.#isRepeat(message)) return;
    }
    this.reporter.report(message);
    if (message.type === 'test-end') this.foundTests = true;
    if (isFailure(message) && ++this.#failures === this.maxFailures) {
      this.#stop(`stopped after ${counted(this.#failures, 'failure')}`);
    }
  };

  interrupt(signal: string): void {
    if (this.#interrupted) return;
    this.#interrupted = true;
    const hint = signal === 'SIGINT' ? ' A second Ctrl-C exits at once.' : '';
    this.hear({ type: 'note', text: `Interrupted by ${signal}: tearing down.${hint}` });
    this.stopped = `interrupted by ${signal}`;
    for (const one of this.active) one.interrupt(signal);
  }

  #stop(reason: string): void {
    this.stopped ??= reason;
    for (const one of this.active) one.stop();
  }

  /** Every worker loads and plans every file, and meets the same faults there. */
  #isRepeat({ file, failure: { phase, error } }: RunFailure): boolean {
    if (phase !== 'load' && phase !== 'plan') return false;
    return this.#failuresSeen.size === this.#failuresSeen.add(`${file}\n${error.message}`).size;
  }
}
