import { now } from './timers';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface SignalListeners {
  /** The first of SIGINT, SIGTERM and SIGHUP. */
  interrupt(signal: NodeJS.Signals): void;
  /** A second Ctrl-C. The other two never count, since a runner follows a Ctrl-C with a SIGTERM of its own. */
  giveUp(): void;
}

/** A package manager passes on the Ctrl-C that the terminal has already sent us, so that one press arrives twice. */
const ECHO_MS = process.env.npm_execpath ? 200 : 0;

let stage: 'running' | 'winding down' | 'given up' = 'running';

/** True from the first signal until a second Ctrl-C. */
export function isWindingDown(): boolean {
  return stage === 'winding down';
}

export function hasGivenUp(): boolean {
  return stage === 'given up';
}

/** Gives the function that stops listening. */
export function listenForSignals({ interrupt, giveUp }: SignalListeners): () => void {
  let interrupted = false;
  let firstCtrlC: number | undefined;

  function hear(signal: NodeJS.Signals, number?: number): void {
    // With `process.emit('SIGTERM')` a test tries its own handlers. A real signal comes with its number.
    if (number === undefined) return;
    if (signal === 'SIGINT' && firstCtrlC !== undefined && now() - firstCtrlC >= ECHO_MS) {
      stage = 'given up';
      return giveUp();
    }
    if (signal === 'SIGINT') firstCtrlC ??= now();
    if (interrupted) return;
    interrupted = true;
    stage = 'winding down';
    interrupt(signal);
  }

  // First, because the other listeners mostly end in `process.exit()`.
  for (const signal of SIGNALS) process.prependListener(signal, hear);
  return () => SIGNALS.forEach((signal) => process.off(signal, hear));
}

/** Whoever reads our output may be gone after a signal, and a failed write must not end the teardown. */
export function ignoreWriteErrors(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}
