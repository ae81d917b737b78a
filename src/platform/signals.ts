// Signals, in a process whose runner and tests have listeners of their own, most of which end in `process.exit()`.
import type { EventEmitter } from 'node:events';
import { keepListening } from './process-events';
import { realProcess } from './real-process';
import { now } from './timers';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface SignalListeners {
  /** The first of SIGINT, SIGTERM and SIGHUP. */
  interrupt(signal: NodeJS.Signals): void;
  /** A second Ctrl-C. The other two never count, since a runner follows a Ctrl-C with a SIGTERM of its own. */
  giveUp?(): void;
}

/** A package manager passes on the Ctrl-C that the terminal has already sent us, so that one press arrives twice. */
const ECHO_MS = process.env.npm_execpath ? 200 : 0;

const emitter: EventEmitter = realProcess;

/** How far signals have brought this process. */
export const signals = { stage: 'running' as 'running' | 'winding down' | 'given up' };

export class SignalWatch {
  readonly #silenced: [NodeJS.Signals, NodeJS.SignalsListener][] = [];
  readonly #stops: (() => void)[];
  #interrupted = false;
  #firstCtrlC: number | undefined;

  constructor(private readonly listeners: SignalListeners) {
    this.#stops = SIGNALS.map((signal) => keepListening(signal, this.#onSignal));
  }

  /** Takes away the other listeners, until `stop`. */
  silenceOthers(): void {
    for (const signal of SIGNALS) {
      for (const listener of emitter.rawListeners(signal) as NodeJS.SignalsListener[]) {
        if (listener === this.#onSignal) continue;
        emitter.off(signal, listener as never);
        this.#silenced.push([signal, listener]);
      }
    }
  }

  silencedFor(signal: NodeJS.Signals): NodeJS.SignalsListener[] {
    return this.#silenced.flatMap(([name, listener]) => (name === signal ? listener : []));
  }

  stop(): void {
    for (const [signal, listener] of this.#silenced.splice(0)) emitter.on(signal, listener);
    for (const stop of this.#stops) stop();
  }

  readonly #onSignal = (signal: NodeJS.Signals, number?: number): void => {
    // With `process.emit('SIGTERM')` a test tries its own handlers. A real signal comes with its number.
    if (number === undefined) return;
    if (signal === 'SIGINT' && now() - (this.#firstCtrlC ?? Infinity) >= ECHO_MS) {
      signals.stage = 'given up';
      return this.listeners.giveUp?.();
    }
    if (signal === 'SIGINT') this.#firstCtrlC ??= now();
    if (this.#interrupted) return;
    this.#interrupted = true;
    signals.stage = 'winding down';
    this.listeners.interrupt(signal);
  };
}

/** Whoever reads our output may be gone after a signal, and a failed write must not end the teardown. */
export function ignoreWriteErrors(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}
