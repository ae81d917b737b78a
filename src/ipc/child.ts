import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { writeSync as realWriteSync } from 'node:fs';
import type { Socket } from 'node:net';
import { entryPath } from '../platform/node-flags';
import { realSocket } from '../platform/real-net';
import { clearTimeout, setTimeout } from '../platform/timers';
import { Channel, type Methods } from './channel';

/** How long output may trail an exit. A process that the child left behind can hold its pipes for ever. */
const OUTPUT_GRACE_MS = 100;
/** How long a child has to answer a signal. After that it is taken to be in an endless loop. */
export const ANSWER_MS = 10_000;
/** How long it has, after a second Ctrl-C, to name what it leaves. */
const LAST_WORDS_MS = 1000;

/** The two pipes of a channel, beside the standard three. */
const [TO_PARENT, TO_CHILD] = [3, 4];

// Taken at import, because a test may mock it.
const writeSync = realWriteSync;

/** A worker or a host, whether we started it or another runner did. */
export class Child {
  /** Set once it has shown that it is tearing down, and so is worth waiting for. */
  isStopping = false;

  constructor(readonly process: ChildProcess) {}

  /** Resolves, to how it ended, once it is gone and its output has been read. */
  ended(): Promise<string> {
    const child = this.process;
    return new Promise((resolve) => {
      let grace: NodeJS.Timeout | undefined;
      const done = (): void => {
        clearTimeout(grace);
        resolve(child.signalCode ?? `exit code ${child.exitCode}`);
      };
      const exited = (): unknown => (grace = setTimeout(done, OUTPUT_GRACE_MS));
      child.on('close', done).on('error', (error) => child.pid ?? resolve(error.message));
      if (child.exitCode === null && child.signalCode === null) child.on('exit', exited);
      else exited();
    });
  }

  /** After it was told to stop: kills it, unless it begins to tear down. */
  expectAnswer(onKill?: () => void): void {
    setTimeout(() => this.isStopping || (this.process.kill('SIGKILL') && onKill?.()), ANSWER_MS).unref();
  }

  /** After a second Ctrl-C: resolves when it has exited, or has been killed for taking too long. */
  endSoon(): Promise<string> {
    setTimeout(() => this.process.kill('SIGKILL'), LAST_WORDS_MS);
    return this.ended();
  }
}

export interface ChildOptions extends Pick<SpawnOptions, 'cwd' | 'env' | 'detached'> {
  /** The Node to run it in. Without it, ours. */
  readonly execPath?: string;
  /** For Node. */
  readonly flags: readonly string[];
  /** Takes what it writes to stdout and stderr; or the two descriptors of ours that it shares. */
  readonly output: ((text: string) => void) | readonly [stdout: number, stderr: number];
}

/** A process that runs one of our entry points, and opens its end of the channel with `channelToParent`. */
export class OwnChild<Theirs extends Methods<Theirs>> extends Child {
  readonly channel: Channel<Theirs>;

  constructor(entry: string, { execPath = process.execPath, flags, output, ...options }: ChildOptions, ours: object) {
    const isPiped = typeof output === 'function';
    const stdio: SpawnOptions['stdio'] = [
      'ignore',
      ...(isPiped ? (['pipe', 'pipe'] as const) : output),
      'pipe',
      'pipe',
    ];
    super(spawn(execPath, [...flags, entryPath(entry)], { ...options, stdio, windowsHide: true }));
    const pipes = this.process.stdio as unknown as Socket[];
    if (isPiped) for (const pipe of pipes.slice(1, 3)) pipe.unref().setEncoding('utf8').on('data', output);
    // A child that has died cannot be written to, and its death is reported.
    const toChild = pipes[TO_CHILD]!.on('error', () => {}).unref();
    this.channel = new Channel(pipes[TO_PARENT]!, ours, (chunk) => toChild.write(chunk));
  }

  /** Before this process blocks: a full pipe would block the child too. */
  stopReading(): void {
    for (const pipe of this.process.stdio.slice(1, TO_PARENT + 1)) pipe?.destroy();
  }
}

/** Each message is written before the call returns, so the parent knows which test was running if we die next. */
export function channelToParent<Theirs extends Methods<Theirs>>(ours: object): Channel<Theirs> {
  return new Channel(realSocket({ fd: TO_CHILD, writable: false }), ours, (chunk) => {
    try {
      for (let written = 0; written < chunk.length;) written += writeSync(TO_PARENT, chunk, written);
    } catch {
      // The parent is gone, and all that is left to do is the teardown.
    }
  });
}
