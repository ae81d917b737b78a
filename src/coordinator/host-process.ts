import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import type { Failure, InstanceInfo } from '../model/events';
import { Channel, Disconnected } from '../ipc/channel';
import { ended } from '../ipc/child';
import {
  infoOf,
  unpackFailure,
  type ControlMethods,
  type Finish,
  type HostEvent,
  type HostReports,
  type HostStart,
  type PackedFailure,
} from '../host/protocol';

export interface HostOptions {
  readonly cwd: string;
  readonly lane: string;
  /** Without it, the host writes straight to our stderr: stdout belongs to the report. */
  readonly pipeOutput: boolean;
  readonly onEvent: (event: HostEvent) => void;
}

/** One host, as its supervisor sees it. It keeps the supervisor's process alive only while it finishes. */
export class HostProcess {
  /** Resolves to its address once it listens. */
  readonly ready: Promise<string>;
  readonly #start: HostStart;
  readonly #child: ChildProcess;
  readonly #control: Channel<ControlMethods>;
  readonly #ended: Promise<string>;
  readonly #up = new Map<number, InstanceInfo>();
  #stepsInFlight = 0;
  #listening = false;
  #finished: Promise<Failure[]> | undefined;

  constructor(start: HostStart, { cwd, lane, pipeOutput, onEvent }: HostOptions) {
    const { NODE_TEST_CONTEXT: _, ...env } = process.env;
    const output = pipeOutput ? 'pipe' : 2;
    this.#start = start;
    // Detached, so that neither Ctrl-C nor a SIGKILL of the runner's group reaches it.
    this.#child = spawn(process.execPath, [...inheritedFlags(process.execArgv), join(__dirname, '../entry/host.js')], {
      cwd,
      // What a session fixture forks is no test process, so it must not run the config's `setup`.
      env: { ...env, TESTJIG_SET_UP: start.configFile },
      detached: true,
      windowsHide: true,
      stdio: ['ignore', output, output, 'overlapped'],
    });
    this.#child.unref();
    for (const stream of [this.#child.stdout, this.#child.stderr] as (Socket | null)[])
      stream
        ?.unref()
        .setEncoding('utf8')
        .on('data', (text: string) => onEvent({ type: 'output', text }));

    this.#ended = ended(this.#child.on('error', () => {}));
    this.#control = new Channel(this.#child.stdio[3] as Socket, {
      report: (event) => {
        if (event.type === 'setup-start') this.#up.set(event.instance, infoOf(event.fixture));
        if (event.type === 'teardown-end') this.#up.delete(event.instance);
        if ('instance' in event) this.#stepsInFlight += event.type.endsWith('start') ? 1 : -1;
        onEvent('lane' in event ? { ...event, lane } : event);
      },
    } satisfies HostReports);
    this.ready = this.#control.call('start', start).then(() => {
      this.#listening = true;
      return start.address;
    });
  }

  interrupt(signal: string): void {
    this.#control.tell('interrupt', signal);
  }

  /** Resolves once the process is gone. */
  finish(finish: Finish): Promise<Failure[]> {
    this.#child.ref();
    return (this.#finished ??= this.#control.call('finish', finish).then(
      (failures) => this.#ended.then(() => failures.map(unpackFailure)),
      async (error: unknown) => [this.#death(error instanceof Disconnected ? await this.#ended : String(error))],
    ));
  }

  /** For an `exit` listener, where nothing can be awaited: another process does the waiting. */
  finishBlocking(): Failure[] {
    // Nothing is set up before it listens, and it exits by itself when we do.
    if (!this.#listening) return [];
    // We cannot read while we block, and a full pipe would block the host.
    this.#child.stdout?.destroy();
    this.#child.stderr?.destroy();
    const { address, secret } = this.#start;
    const { status, stdout } = spawnSync(process.execPath, [join(__dirname, '../entry/finish-host.js')], {
      input: JSON.stringify({ address, secret, failed: Boolean(process.exitCode) }),
      env: { ...process.env, NODE_OPTIONS: '' },
      stdio: ['pipe', 'pipe', 'inherit'],
      maxBuffer: Infinity,
      windowsHide: true,
    });
    if (status !== 0) return [this.#death(this.#child.signalCode ?? 'no answer')];
    return (deserialize(stdout) as PackedFailure[]).map(unpackFailure);
  }

  /** Kills a host in mid-step, which is what the user gave up on, and gives what it leaves. An idle one goes down after us. */
  abandon(): InstanceInfo[] {
    if (this.#stepsInFlight === 0) return [];
    this.#child.kill('SIGKILL');
    return [...this.#up.values()];
  }

  #death(how: string): Failure {
    const names = [...this.#up.values()].map(({ name }) => `"${name}"`).join(', ');
    const error = new Error(`The host of the session fixtures died (${how}).${names && ` Not torn down: ${names}.`}`);
    error.stack = `Error: ${error.message}`;
    return { phase: 'teardown', error };
  }
}

/** The flags that shape how code loads, without those that would make the host a runner, a watcher or a debuggee. */
export function inheritedFlags(execArgv: readonly string[]): string[] {
  const notInherited = /^(?:--(?:(?:experimental-)?test|watch|inspect|debug-port|eval|print|input-type)\b|-[ep]+$)/;
  let keep = true;
  // A word that is no flag is the value of the flag before it.
  return execArgv.filter((word) => (word.startsWith('-') ? (keep = !notInherited.test(word)) : keep));
}
