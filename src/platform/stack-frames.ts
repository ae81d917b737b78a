/**
 * The frames of the current stack, as objects. V8 hands those only to `Error.prepareStackTrace`, so that is replaced
 * for a moment. `util.getCallSites` is missing on Node 20, and does not say where a frame's function begins.
 */
export function captureFrames(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, frames) => frames;
  Error.stackTraceLimit = 40;
  try {
    return new Error().stack as unknown as NodeJS.CallSite[];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
