// Taken at import, because a test may replace them with fakes. Under jsdom the global ones are a browser's.
export const { setTimeout, clearTimeout, setImmediate, clearImmediate, setInterval } =
  require('node:timers') as typeof import('node:timers');

/** How long the report has to drain before a process that abandoned code is ended. */
export const LINGER_MS = 200;

export const { nextTick } = process;
const { hrtime } = process;

/** Milliseconds on the machine's monotonic clock, so that the times of two processes compare. */
export function now(): number {
  const [seconds, nanoseconds] = hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

const timerFunctions = (): unknown[] => [globalThis.setTimeout, globalThis.setInterval, globalThis.setImmediate];
const atImport = timerFunctions();

/** Whether a test has replaced the global timers, with whatever library. */
export function timersAreFake(): boolean {
  return timerFunctions().some((current, at) => current !== atImport[at]);
}
