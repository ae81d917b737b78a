// Taken at import, because a test may replace the global ones with fakes.
export const { setTimeout, clearTimeout, setImmediate, setInterval } = globalThis;

const { hrtime } = process;

/** Milliseconds on the machine's monotonic clock, so that the times of two processes compare. */
export function now(): number {
  const [seconds, nanoseconds] = hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}
