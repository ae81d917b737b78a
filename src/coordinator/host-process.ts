import { spawnSync } from 'node:child_process';
import { deserialize } from 'node:v8';
import type { ControlMethods, Finish, HostReports, HostStart } from '../host/protocol';
import { Disconnected } from '../ipc/channel';
import { OwnChild } from '../ipc/child';
import { entryPath, loadingFlags } from '../platform/node-flags';
import type { FailureRecord, FixtureRecord, ReportRecord } from '../report/records';
import { describeStep, StillRunning } from '../report/still-running';

export interface HostOptions {
  readonly cwd: string;
  /** Without it, ours. */
  readonly env?: NodeJS.ProcessEnv;
  /** Without it, ours. */
  readonly execPath?: string;
  /** Without it, the host writes straight to our stderr: stdout belongs to the report. */
  readonly pipeOutput: boolean;
  onRecord(record: ReportRecord): void;
}

/** One host, as its coordinator sees it. It keeps the coordinator's process alive only while it finishes. */
export class HostProcess {
  readonly #child: OwnChild<ControlMethods>;
  readonly #ended: Promise<string>;
  readonly #up = new Map<number, FixtureRecord>();
  #stepsInFlight = 0;
  /** Set once it listens. */
  #start: HostStart | undefined;

  constructor(
    execArgv: readonly string[] | undefined,
    { cwd, env: given = process.env, execPath, pipeOutput, onRecord }: HostOptions,
  ) {
    const { NODE_TEST_CONTEXT: _, ...env } = given;
    const output = pipeOutput ? (text: string) => onRecord({ type: 'output', text }) : ([2, 2] as const);
    // Kept here, because a set-up that blocks the host would keep it from telling.
    const stillRunning = new StillRunning(onRecord);
    // Detached, so that neither Ctrl-C nor a SIGKILL of the runner's group reaches it.
    this.#child = new OwnChild(
      'host',
      { cwd, env, execPath, output, flags: loadingFlags(execArgv ?? process.execArgv), detached: true },
      {
        report: (record) => {
          if (record.type === 'setup-start') this.#up.set(record.instance, record.fixture);
          if (record.type === 'teardown-end') this.#up.delete(record.instance);
          if ('instance' in record) this.#stepsInFlight += record.type.endsWith('start') ? 1 : -1;
          if (record.type === 'setup-start' || record.type === 'teardown-start') {
            const { type, fixture } = record;
            stillRunning.begin(record.instance, () => describeStep(type, fixture));
          } else if ('instance' in record) stillRunning.end(record.instance);
          onRecord(record);
        },
      } satisfies HostReports,
    );
    this.#child.process.unref();
    this.#ended = this.#child.ended().finally(() => stillRunning.endAll());
  }

  /** Tells it which config it serves. Resolves to its address once it listens. */
  async start(start: HostStart): Promise<string> {
    await this.#child.channel.call('start', start);
    this.#start = start;
    return start.address;
  }

  /** For one that was never told to `start`. */
  dismiss(): void {
    this.#child.process.kill('SIGKILL');
  }

  interrupt(signal: string): void {
    this.#child.channel.tell('interrupt', signal);
  }

  /** Resolves once the process is gone. */
  finish(finish: Finish): Promise<FailureRecord[]> {
    this.#child.process.ref();
    return this.#child.channel.call('finish', finish).then(
      (failures) => this.#ended.then(() => failures),
      async (error: unknown) => [this.#death(error instanceof Disconnected ? await this.#ended : String(error))],
    );
  }

  /** For an `exit` listener, where nothing can be awaited: another process does the waiting. */
  finishBlocking(): FailureRecord[] {
    // Nothing is set up before it listens, and it exits by itself when we do.
    if (!this.#start) return [];
    this.#child.stopReading();
    const { address, secret } = this.#start;
    const { status, stdout } = spawnSync(process.execPath, [entryPath('finish-host')], {
      input: JSON.stringify({ address, secret, failed: Boolean(process.exitCode) }),
      env: { ...process.env, NODE_OPTIONS: '' },
      stdio: ['pipe', 'pipe', 'inherit'],
      maxBuffer: Infinity,
      windowsHide: true,
    });
    if (status !== 0) return [this.#death(this.#child.process.signalCode ?? 'no answer')];
    return deserialize(stdout) as FailureRecord[];
  }

  /** Kills a host in mid-step, which is what the user gave up on, and gives what it leaves. An idle one goes down after us. */
  abandon(): FixtureRecord[] {
    if (this.#stepsInFlight === 0) return [];
    this.#child.process.kill('SIGKILL');
    return [...this.#up.values()];
  }

  #death(how: string): FailureRecord {
    const names = [...this.#up.values()].map(({ name }) => `"${name}"`).join(', ');
    const message = `The host of the ${this.#start?.isWarm ? 'warm' : 'session'} fixtures died (${how}).${names && ` Not torn down: ${names}.`}`;
    return { phase: 'teardown', error: { name: 'Error', message, frames: [] } };
  }
}
